namespace Specialized.Problems;

/// <summary>
/// An unsafe condition in doubles: Input·x + Output·y + Constant ≤ 0. A positive lower bound on that sum refutes it.
/// Each coefficient is within one rounding of the exact one, which a proof covers as it covers its own sums; the constant is rounded down.
/// </summary>
/// <param name="Input">The coefficient of each input, or empty where all are zero.</param>
/// <param name="Output">The coefficient of each output.</param>
/// <param name="Constant">The constant.</param>
/// <param name="Exact">The inequality as written, up to a positive factor.</param>
internal sealed record Constraint(double[] Input, double[] Output, double Constant, Inequality Exact)
    : LinearFunction(Input, Output, Constant)
{
    public bool HasOutputs => Exact.Summands.Any(summand => summand.Variable.IsOutput);

    public static Constraint From(Inequality inequality, int inputCount, int outputCount)
    {
        // Extreme coefficients are scaled into the range where doubles keep their relative precision.
        var largest = inequality.Summands
            .Select(s => s.Coefficient.Sign < 0 ? -s.Coefficient : s.Coefficient)
            .Aggregate((a, b) => a > b ? a : b);
        var scale = largest.ToDouble() is > 1e-9 and < 1e9 ? 1 : largest;
        var input = inequality.Summands.All(summand => summand.Variable.IsOutput) ? [] : new double[inputCount];
        var output = new double[outputCount];
        foreach (var (coefficient, variable) in inequality.Summands)
        {
            (variable.IsOutput ? output : input)[variable.Index] = (coefficient / scale).ToDouble();
        }

        return new Constraint(input, output, (inequality.Constant / scale).RoundDown(), inequality);
    }

    /// <summary>Decides in exact arithmetic that no point of the two finite boxes meets the condition.</summary>
    public bool IsRefutedOn(Box inputs, Box outputs) => !Exact.IsTrueAtCorner(inputs, outputs, favourable: true);
}
