namespace Specialized.Problems;

/// <summary>An input whose coordinates are doubles, except where a region's limits have no double between them.</summary>
internal sealed class ExactPoint
{
    private readonly Dictionary<int, Rational> _betweenDoubles = [];

    private ExactPoint(int dimension)
    {
        Doubles = new double[dimension];
        Enclosure = new Box(new double[dimension], new double[dimension]);
    }

    /// <summary>The nearest double to each coordinate.</summary>
    public double[] Doubles { get; }

    /// <summary>The least box of doubles that holds the point.</summary>
    public Box Enclosure { get; }

    public Rational this[int axis] => _betweenDoubles.TryGetValue(axis, out var exact) ? exact : Rational.From(Doubles[axis]);

    /// <summary>The point within the region's exact limits that is nearest to the candidate.</summary>
    public static ExactPoint Nearest(Region region, ReadOnlySpan<double> candidate, bool preferFloat)
    {
        var point = new ExactPoint(candidate.Length);
        for (var axis = 0; axis < candidate.Length; axis++)
        {
            var (least, greatest) = (region.Inner.Lower[axis], region.Inner.Upper[axis]);
            if (least <= greatest)
            {
                var value = Math.Clamp(candidate[axis], least, greatest);
                value = preferFloat ? NearestFloat(value, least, greatest) : value;
                point.Doubles[axis] = point.Enclosure.Lower[axis] = point.Enclosure.Upper[axis] = value + 0.0;
            }
            else
            {
                var middle = (region.Limits[axis, 1]!.Value - region.Limits[axis, -1]!.Value) / 2;
                point._betweenDoubles[axis] = middle;
                point.Doubles[axis] = middle.ToDouble();
                (point.Enclosure.Lower[axis], point.Enclosure.Upper[axis]) = (middle.RoundDown(), middle.RoundUp());
            }
        }

        return point;
    }

    /// <summary>The point whose coordinates are those of this one on the listed axes.</summary>
    public ExactPoint Gather(int[] axes)
    {
        var point = new ExactPoint(axes.Length);
        foreach (var (place, axis) in axes.Index())
        {
            point.Doubles[place] = Doubles[axis];
            (point.Enclosure.Lower[place], point.Enclosure.Upper[place]) = (Enclosure.Lower[axis], Enclosure.Upper[axis]);
            if (_betweenDoubles.TryGetValue(axis, out var exact))
            {
                point._betweenDoubles[place] = exact;
            }
        }

        return point;
    }

    private static double NearestFloat(double value, double least, double greatest)
    {
        var near = (float)value;
        near = near < least ? MathF.BitIncrement(near) : near > greatest ? MathF.BitDecrement(near) : near;
        return near >= least && near <= greatest ? near : value;
    }
}
