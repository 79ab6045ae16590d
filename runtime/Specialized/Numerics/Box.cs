namespace Specialized.Numerics;

/// <summary>A closed, finite, non-empty box. Its arrays are shared: copy them before changing them.</summary>
internal sealed record Box(double[] Lower, double[] Upper)
{
    public static Box Zero(int dimension) => new(new double[dimension], new double[dimension]);

    public int Dimension => Lower.Length;

    public double[] Centre() => [.. Lower.Select((lower, axis) => Math.Clamp(lower / 2 + Upper[axis] / 2, lower, Upper[axis]))];

    public Box Copy() => new(Lower.AsSpan().ToArray(), Upper.AsSpan().ToArray());

    public void CopyTo(Box other)
    {
        Lower.AsSpan().CopyTo(other.Lower);
        Upper.AsSpan().CopyTo(other.Upper);
    }

    public double Width(int axis) => Upper[axis] - Lower[axis];

    /// <summary>The parts on each side of a point on one axis. Each shares one array with this box.</summary>
    public (Box Below, Box Above) Cut(int axis, double point)
    {
        var (lower, upper) = Copy();
        lower[axis] = upper[axis] = point;
        return (new Box(Lower, upper), new Box(lower, Upper));
    }
}
