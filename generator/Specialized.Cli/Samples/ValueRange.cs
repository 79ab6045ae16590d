namespace Specialized.Cli;

/// <summary>The least and the greatest of some inputs. Either may be infinite.</summary>
internal readonly record struct ValueRange(double Low, double High)
{
    public static ValueRange Everything => new(double.NegativeInfinity, double.PositiveInfinity);

    public static ValueRange Nothing => new(double.PositiveInfinity, double.NegativeInfinity);

    public bool IsFinite => double.IsFinite(Low) && double.IsFinite(High);

    public static ValueRange Of(IReadOnlyList<double> values) => new(values.Min(), values.Max());

    public ValueRange Join(ValueRange other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    public bool Contains(ValueRange other) => Low <= other.Low && other.High <= High;

    /// <summary>Where a value lies in the range, from 0 to 1.</summary>
    public double ShareOf(double value) => High > Low ? Math.Clamp((value - Low) / (High - Low), 0, 1) : 0.5;

    public override string ToString() => $"from {Words.Number(Low)} to {Words.Number(High)}";
}
