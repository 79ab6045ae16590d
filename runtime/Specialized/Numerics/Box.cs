namespace Specialized.Numerics;

/// <summary>A closed, finite, non-empty box. Its arrays are shared: copy them before changing them.</summary>
internal sealed record Box(double[] Lower, double[] Upper)
{
    public int Dimension => Lower.Length;

    public double[] Centre() => [.. Lower.Select((lower, axis) => Math.Clamp(lower / 2 + Upper[axis] / 2, lower, Upper[axis]))];
}
