namespace Specialized.Formats;

/// <summary>
/// A vector that is not yet a layer: Σ term.Map · values[term.Source] + Bias, with errors as in <see cref="Layer"/>.
/// With no terms it is a constant.
/// </summary>
internal sealed class Affine(Term[] terms, double[] bias, double[]? biasError = null, double weightError = 0)
{
    // A weight this uncertain has lost most of its digits to cancellation or underflow.
    private const double GreatestWeightError = 1e-9;

    public Term[] Terms { get; } = terms;

    public double[] Bias { get; } = bias;

    public double[]? BiasError { get; } = biasError;

    public double WeightError { get; } = terms.Length == 0 ? 0 : weightError;

    public int Size => Bias.Length;

    public bool IsConstant => Terms.Length == 0;

    public bool HasBias => BiasError is not null || !MapAlgebra.AllEqual(Bias, 0);

    public long Cost => Terms.Sum(term => term.Map.Cost);

    /// <summary>The same vector as a layer of its own, once something has needed that.</summary>
    public Affine? Stored { get; set; }

    /// <summary>The softmax of the whole vector, once something has needed that.</summary>
    public Affine? Probabilities { get; set; }

    /// <summary>Whether this constant's values are known well enough to be weights.</summary>
    public bool IsAccurate => WorstRelativeError() <= GreatestWeightError;

    /// <summary>One bias; for a constant, one value.</summary>
    public Rounded this[int index] => new(Bias[index], BiasError is null ? 0 : BiasError[index]);

    public static Affine Constant(int size, Func<int, Rounded> element)
    {
        var values = new double[size];
        double[]? errors = null;
        for (var index = 0; index < size; index++)
        {
            var (value, error) = element(index);
            if (!Rounded.IsFinite(value) || !Rounded.IsFinite(error))
            {
                throw new LoweringException("its constants overflow double precision");
            }

            values[index] = value;
            if (error != 0)
            {
                (errors ??= new double[size])[index] = error;
            }
        }

        return new Affine([], values, errors);
    }

    public Affine WithTerms(Term[] newTerms, double newWeightError) => new(newTerms, Bias, BiasError, newWeightError);

    public Affine Plus(Func<int, Rounded> shift) =>
        Constant(Size, index => this[index] + shift(index)).WithTerms(Terms, WeightError);

    /// <summary>The <see cref="Layer.WeightError"/> of a map whose weights are this constant's values.</summary>
    public double RelativeError() => IsAccurate
        ? WorstRelativeError()
        : throw new LoweringException("a weight cannot be computed accurately in double precision");

    private double WorstRelativeError()
    {
        var worst = 0.0;
        for (var index = 0; BiasError is not null && index < Size; index++)
        {
            worst = BiasError[index] == 0
                ? worst
                : Math.Max(worst, Rounded.Above(BiasError[index] / Math.Abs(Bias[index])));
        }

        return worst;
    }
}
