namespace Specialized.Formats;

/// <summary>
/// One node of a <see cref="Graph"/>. Its <i>sums</i> are z = Σ term.Map · values[term.Source] + Bias, and its <i>values</i> are
/// Activation(z). Only the input layer has no terms, and no two terms share a source.
/// </summary>
internal sealed record Layer(string Name, Term[] Terms, double[] Bias, Activation Activation)
{
    public int Size => Bias.Length;

    /// <summary>
    /// Each stored weight w is within WeightError·|w| of the real number that the file means.
    /// It is 0 unless reading rounded: a decimal, a reciprocal, a folded scale.
    /// </summary>
    public double WeightError { get; init; }

    /// <summary>The same for each bias, as an absolute error; null where all are exact.</summary>
    public double[]? BiasError { get; init; }

    public bool IsExact => WeightError == 0 && BiasError is null;

    public static Layer Input(int size) => new("input", [], new double[size], Activation.Identity);
}

/// <summary>A linear map applied to the values of the earlier layer <paramref name="Source"/>.</summary>
internal sealed record Term(int Source, LinearMap Map);
