namespace Specialized.Algorithms;

/// <summary>Distances in the two norms that a linear program can express.</summary>
internal static class Distances
{
    public static Norm Linear(Norm norm, string name) => norm is Norm.Infinity or Norm.L1
        ? norm
        : throw new ArgumentOutOfRangeException(name, norm, "A linear program measures in ℓ∞ or ℓ1 only.");

    /// <summary>
    /// The least box round a property's input set, from whose centre every radius is measured; null if the set is
    /// empty.
    /// </summary>
    public static Box? HullOf(IEnumerable<Region> regions) => regions.Aggregate((Box?)null, (hull, region) => hull is null
        ? region.Box
        : new Box([.. hull.Lower.Zip(region.Box.Lower, Math.Min)], [.. hull.Upper.Zip(region.Box.Upper, Math.Max)]));

    public static double Between(IEnumerable<double> point, double[] centre, Norm norm) =>
        Length(point.Zip(centre, (a, b) => Math.Abs(a - b)), norm);

    /// <summary>The distance, rounded up.</summary>
    public static double AtLeast(IEnumerable<double> point, double[] centre, Norm norm) =>
        Between(point, centre, norm) * (1 + 4 * (centre.Length + 1) * RoundOff.Unit);

    /// <summary>At least the distance to any point of the box.</summary>
    public static double Farthest(Box box, double[] centre, Norm norm) =>
        Length(centre.Select((_, axis) => Farthest(box, centre, axis)), norm)
        * (1 + (norm == Norm.Infinity ? 0 : 2 * (centre.Length + 1) * RoundOff.Unit));

    public static double Farthest(Box box, double[] centre, int axis) =>
        Math.BitIncrement(Math.Max(box.Upper[axis] - centre[axis], centre[axis] - box.Lower[axis]));

    private static double Length(IEnumerable<double> steps, Norm norm) => norm switch
    {
        Norm.L1 => steps.Sum(),
        Norm.L2 => steps.Aggregate(0.0, double.Hypot),
        _ => steps.Max(),
    };
}
