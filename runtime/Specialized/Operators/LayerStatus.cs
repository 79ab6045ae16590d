namespace Specialized.Operators;

/// <summary>
/// One layer's sums, sorted by what fixed bounds say of them. Of the <see cref="Live"/>, the <see cref="Stable"/> need no relaxing,
/// and the <see cref="Unstable"/> can be split. Each list ascends. Threads share it.
/// </summary>
internal sealed class LayerStatus
{
    public LayerStatus(Function function, LayerBounds bounds, double[] bias, int[] live)
    {
        Function = function;
        Live = live;
        Sums = [.. Enumerable.Range(0, bias.Length).Select(bounds.Sum)];
        Bias = Array.ConvertAll(bias, number => (float)number);
        Unstable = Array.FindAll(live, sum => function.IsUnstable(Sums[sum].Lower, Sums[sum].Upper));
        Stable = Array.FindAll(live, sum => !function.IsUnstable(Sums[sum].Lower, Sums[sum].Upper));
        Slopes = Array.ConvertAll(Sums, sum => sum.Lower >= 0 ? 1 : function.Leak);
        Positions = new int[bias.Length];
        foreach (var (position, sum) in Unstable.Index())
        {
            Positions[sum] = position;
        }
    }

    public Function Function { get; }

    public Interval[] Sums { get; }

    public float[] Bias { get; }

    public int[] Live { get; }

    public int[] Stable { get; }

    public int[] Unstable { get; }

    /// <summary>By sum: the slope of a stable one.</summary>
    public double[] Slopes { get; }

    /// <summary>By sum: where an unstable one stands in <see cref="Unstable"/>.</summary>
    public int[] Positions { get; }
}
