namespace Specialized.Formats;

/// <summary>
/// One node of a <see cref="Graph"/>. Its <i>sums</i> are z = Σ term.Map · values[term.Source] + Bias, and its <i>values</i> are
/// Activation(z). Only the input layer has no terms, and no two terms share a source.
/// With a function of two values, value i comes from sums i and Size + i.
/// </summary>
internal sealed record Layer(string Name, Term[] Terms, double[] Bias, Activation Activation)
{
    /// <summary>The number of values.</summary>
    public int Size => Activation.Arity == 1 ? Bias.Length : Bias.Length / 2;

    public int SumCount => Bias.Length;

    /// <summary>
    /// Each stored weight w is within WeightError·|w| of the real number that the file means.
    /// It is 0 unless reading rounded: a decimal, a reciprocal, a folded scale.
    /// </summary>
    public double WeightError { get; init; }

    /// <summary>The same for each bias, as an absolute error; null where all are exact.</summary>
    public double[]? BiasError { get; init; }

    public bool IsExact => WeightError == 0 && BiasError is null;

    public static Layer Input(int size) => new("input", [], new double[size], Activation.Identity);

    /// <summary>A sum of some terms, with no bias.</summary>
    public static Layer Linear(string name, params Term[] terms) => new(name, terms, new double[terms[0].Map.Rows], Activation.Identity);

    /// <summary>For each layer, the last one that reads it; 0 where none does.</summary>
    public static int[] LastReaders(Layer[] layers)
    {
        var readers = new int[layers.Length];
        for (var reader = 0; reader < layers.Length; reader++)
        {
            Array.ForEach(layers[reader].Terms, term => readers[term.Source] = reader);
        }

        return readers;
    }
}

/// <summary>A linear map applied to the values of the earlier layer <paramref name="Source"/>.</summary>
internal sealed record Term(int Source, LinearMap Map);
