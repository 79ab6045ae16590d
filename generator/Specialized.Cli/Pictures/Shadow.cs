namespace Specialized.Cli;

internal readonly record struct Pixel(double X, double Y);

/// <summary>Projects convex sets onto axes, by linear programs over their symbols.</summary>
internal static class Shadow
{
    // In the units of the forms, which are pixels.
    private const double Flatness = 0.1;
    private const int Deepest = 16;

    /// <summary>A piece of a reachable set, as a polyhedron of symbols and one form of them for each output.</summary>
    public static (Polyhedron Domain, Func<int, double[]> Form) Lift(ConvexSet piece) => piece switch
    {
        Hyperrectangle box => (new Polyhedron(new Box([.. box.Lower], [.. box.Upper]), []), Coordinate),
        Zonotope zonotope =>
            (Polyhedron.Cube(zonotope.Generators.Count, []), axis => [zonotope.Centre[axis], .. zonotope.Generators.Select(g => g[axis])]),
        Star star => (DomainOf(star), axis => [star.Centre[axis], .. star.Generators.Select(generator => generator[axis])]),
        _ => throw new ArgumentOutOfRangeException(nameof(piece)),
    };

    /// <summary>The form whose value is one variable.</summary>
    public static double[] Coordinate(int variable) => [.. new double[variable + 1], 1];

    /// <summary>Proven bounds on each output over all the pieces.</summary>
    public static Box Bounds(IReadOnlyList<ConvexSet> pieces, CancellationToken cancellation)
    {
        var simplex = new DualSimplex(cancellation);
        var count = pieces[0].Dimension;
        var bounds = new Box([.. Enumerable.Repeat(double.MaxValue, count)], [.. Enumerable.Repeat(double.MinValue, count)]);
        foreach (var piece in pieces)
        {
            cancellation.ThrowIfCancellationRequested();
            var (domain, form) = Lift(piece);
            simplex.Load(domain);
            for (var axis = 0; axis < count; axis++)
            {
                var (lower, upper) = piece is Hyperrectangle box
                    ? (box.Lower[axis], box.Upper[axis])
                    : (simplex.Minimum(form(axis)), simplex.Maximum(form(axis)));
                bounds.Lower[axis] = Math.Min(bounds.Lower[axis], lower);
                bounds.Upper[axis] = Math.Max(bounds.Upper[axis], upper);
            }
        }

        return bounds;
    }

    /// <summary>The corners, in order, of the polygon that two forms trace over the loaded polyhedron; none if it is empty.</summary>
    public static List<Pixel> Outline(DualSimplex simplex, double[] across, double[] down)
    {
        Pixel Furthest(double x, double y)
        {
            var direction = new double[simplex.Domain.Dimension + 1];
            ShortVectors.AddScaled(direction, across, x);
            ShortVectors.AddScaled(direction, down, y);
            simplex.Maximum(direction);
            return new Pixel(
                across[0] + ShortVectors.Dot(simplex.Point, across.AsSpan(1)),
                down[0] + ShortVectors.Dot(simplex.Point, down.AsSpan(1)));
        }

        void AddEdge(List<Pixel> corners, Pixel from, Pixel to, int depth)
        {
            var x = to.Y - from.Y;
            var y = from.X - to.X;
            if (depth < Deepest && Furthest(x, y) is var beyond
                && (beyond.X - from.X) * x + (beyond.Y - from.Y) * y > Flatness * double.Hypot(x, y))
            {
                AddEdge(corners, from, beyond, depth + 1);
                AddEdge(corners, beyond, to, depth + 1);
            }
            else
            {
                corners.Add(to);
            }
        }

        var outline = new List<Pixel>();
        if (simplex.Minimum([0]) < double.PositiveInfinity)
        {
            Pixel[] extremes = [Furthest(1, 0), Furthest(0, 1), Furthest(-1, 0), Furthest(0, -1)];
            for (var side = 0; side < extremes.Length; side++)
            {
                AddEdge(outline, extremes[side], extremes[(side + 1) % extremes.Length], 0);
            }
        }

        return outline;
    }

    /// <summary>A reachable star's symbols lie in the unit cube, and its bounds on single symbols narrow that box.</summary>
    private static Polyhedron DomainOf(Star star)
    {
        var box = Polyhedron.Cube(star.Generators.Count, []).Box;
        var rows = new List<double[]>();
        foreach (var half in star.Domain.HalfSpaces)
        {
            double[] row = [-half.Offset, .. half.Normal];
            var symbol = row.AsSpan(1).IndexOfAnyExcept(0.0);
            if (symbol >= 0 && symbol == row.AsSpan(1).LastIndexOfAnyExcept(0.0) && row[symbol + 1] is (1 or -1) and var side)
            {
                (side > 0 ? box.Upper : box.Lower)[symbol] = Math.Clamp(side * half.Offset, box.Lower[symbol], box.Upper[symbol]);
            }
            else
            {
                rows.Add(row);
            }
        }

        return new Polyhedron(box, [.. rows]);
    }
}
