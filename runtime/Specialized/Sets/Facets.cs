using System.Numerics;

namespace Specialized.Sets;

/// <summary>
/// Finds a star's facets exactly, by the double description method: from its domain's facets to vertices, and from
/// their images back.
/// </summary>
internal static class Facets
{
    private const int MostRays = 2048;

    /// <exception cref="NotSupportedException">There are too many vertices or facets.</exception>
    public static Formula Of(Star star, Func<int, Variable> axis)
    {
        // In homogeneous coordinates a point is (α, 1), and a direction (α, 0).
        Rational[] ahead = [.. new Rational[star.Generators.Count], -1];
        var vertices = Polar([Whole(ahead), .. star.DomainRows.Select(Whole)]);
        if (vertices.All(vertex => vertex[^1].IsZero))
        {
            return Formula.False;
        }

        var columns = star.Generators.Append(star.Centre).Select(column => column.Select(Rational.From).ToArray()).ToArray();
        Rational Image(BigInteger[] vertex, int index) =>
            columns.Zip(vertex, (column, weight) => column[index] * new Rational(weight, 1)).Aggregate((a, b) => a + b);

        var images = vertices.Select(vertex =>
            Whole([.. Enumerable.Range(0, star.Dimension).Select(index => Image(vertex, index)), new Rational(vertex[^1], 1)]));
        return Formula.All(Polar([.. images]).Select(facet =>
            Inequality.Create([.. facet[..^1].Select((weight, index) => new Summand(new Rational(weight, 1), axis(index)))],
                new Rational(facet[^1], 1))));
    }

    /// <summary>Vectors whose non-negative combinations are all the x with row·x ≤ 0 for every row.</summary>
    private static BigInteger[][] Polar(BigInteger[][] rows)
    {
        var size = rows[0].Length;
        var lines = Enumerable.Range(0, size).Select(axis => Array.ConvertAll(Vectors.Axis(size, axis), one => (BigInteger)one)).ToList();
        var rays = new List<Ray>();
        foreach (var (index, row) in rows.Index())
        {
            var bit = BigInteger.One << index;
            if (lines.Find(line => !Dot(row, line).IsZero) is { } crossing)
            {
                // The row cuts one line down to a ray. All else slides along that line onto the row's plane.
                lines.Remove(crossing);
                var inward = Dot(row, crossing).Sign < 0 ? crossing : Negated(crossing);
                lines = lines.ConvertAll(line => OntoPlane(row, line, inward));
                rays = [.. rays.Select(ray => new Ray(OntoPlane(row, ray.Direction, inward), ray.Tight | bit)), new Ray(inward, bit - 1)];
                continue;
            }

            // Each pair of adjacent rays on opposite sides gives a ray in the plane. No third ray is tight wherever
            // both of those are.
            var bySide = rays.ToLookup(ray => Dot(row, ray.Direction).Sign);
            var edges = bySide[1]
                .SelectMany(_ => bySide[-1], (outer, inner) => (Outer: outer, Inner: inner, Tight: outer.Tight & inner.Tight))
                .Where(edge => BigInteger.PopCount(edge.Tight) >= size - lines.Count - 2
                    && rays.Count(ray => (ray.Tight & edge.Tight) == edge.Tight) == 2)
                .Select(edge => new Ray(OntoPlane(row, edge.Outer.Direction, edge.Inner.Direction), edge.Tight | bit));
            rays = [.. bySide[-1], .. bySide[0].Select(ray => ray with { Tight = ray.Tight | bit }), .. edges.Take(MostRays + 1)];
            if (rays.Count > MostRays)
            {
                throw new NotSupportedException(
                    $"Listing the set's facets takes more than {MostRays} vertices or facets; give it as an HPolytope.");
            }
        }

        return [.. rays.Select(ray => ray.Direction), .. lines, .. lines.Select(Negated)];
    }

    /// <summary>Moves a vector along a direction that is inside the row, until the row is tight.</summary>
    private static BigInteger[] OntoPlane(BigInteger[] row, BigInteger[] vector, BigInteger[] inward)
    {
        var (own, along) = (-Dot(row, inward), Dot(row, vector));
        return Reduced([.. vector.Zip(inward, (a, b) => own * a + along * b)]);
    }

    private static BigInteger[] Whole(Rational[] vector)
    {
        var scale = vector.Aggregate(BigInteger.One, (all, entry) =>
            all / BigInteger.GreatestCommonDivisor(all, entry.Denominator) * entry.Denominator);
        return Reduced(Array.ConvertAll(vector, entry => entry.Numerator * (scale / entry.Denominator)));
    }

    private static BigInteger[] Reduced(BigInteger[] vector) =>
        vector.Aggregate(BigInteger.Zero, BigInteger.GreatestCommonDivisor) is { IsZero: false } divisor
            ? Array.ConvertAll(vector, entry => entry / divisor)
            : vector;

    private static BigInteger[] Negated(BigInteger[] vector) => Array.ConvertAll(vector, entry => -entry);

    private static BigInteger Dot(BigInteger[] a, BigInteger[] b) => a.Zip(b, BigInteger.Multiply).Aggregate(BigInteger.Add);

    /// <summary>An extreme ray, with one bit for each row so far that it makes tight.</summary>
    private sealed record Ray(BigInteger[] Direction, BigInteger Tight);
}
