namespace Specialized.Formats;

/// <summary>
/// Lesser ≤ Greater, or &lt; when strict, where working out a side rounds. It is no linear inequality,
/// so <see cref="Formula.Resolve"/> must take it out of a formula before anything else reads that.
/// </summary>
internal sealed class Float32Comparison : Formula
{
    private Float32Comparison(Float32Term lesser, Float32Term greater, bool isStrict, Place place)
    {
        Lesser = lesser;
        Greater = greater;
        IsStrict = isStrict;
        Place = place;
    }

    public Float32Term Lesser { get; }

    public Float32Term Greater { get; }

    public bool IsStrict { get; }

    /// <summary>It negates a comparison, and every comparison with NaN is false.</summary>
    public bool IsTrueOfNaN { get; private init; }

    public Place Place { get; }

    /// <summary>Where both sides are plain, the comparison is an exact inequality.</summary>
    public static Formula Create(Float32Term lesser, Float32Term greater, bool isStrict, Place place)
    {
        if (!lesser.IsPlain || !greater.IsPlain)
        {
            return new Float32Comparison(lesser, greater, isStrict, place);
        }

        static Summand[] Summands(Float32Step step, int sign) =>
            step.Operation == Float32Operation.Variable ? [new Summand(sign, step.Variable)] : [];

        var (left, right) = (lesser.Steps[0], greater.Steps[0]);
        var constant = Rational.From(left.Number) - Rational.From(right.Number);
        return Inequality.Create([.. Summands(left, 1), .. Summands(right, -1)], constant, isStrict, place);
    }

    public bool IsTrueAt(Func<Variable, float> value) => IsTrueOf(Lesser.ValueAt(value), Greater.ValueAt(value));

    /// <summary>Whether it is true when its sides have these values.</summary>
    public bool IsTrueOf(float lesser, float greater) =>
        float.IsNaN(lesser) || float.IsNaN(greater) ? IsTrueOfNaN : IsStrict ? lesser < greater : lesser <= greater;

    public override Formula Negated() =>
        new Float32Comparison(Greater, Lesser, !IsStrict, Place.Negated()) { IsTrueOfNaN = !IsTrueOfNaN };

    public override Formula Resolve(Func<Float32Comparison, Formula> replacement) => replacement(this);

    public override Formula Replace(Func<Inequality, Formula> replacement) => throw Unresolved();

    public override IEnumerable<Inequality> Inequalities() => throw Unresolved();

    public override bool IsTrue(Func<Inequality, bool> truth) => throw Unresolved();

    private static InvalidOperationException Unresolved() => new("A float32 comparison is not a linear inequality.");
}
