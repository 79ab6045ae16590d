namespace Specialized.Formats;

/// <summary>One of a network's inputs or outputs, by its flat index.</summary>
internal readonly record struct Variable(bool IsOutput, int Index)
{
    public static Variable Input(int index) => new(IsOutput: false, index);

    public static Variable Output(int index) => new(IsOutput: true, index);
}

internal readonly record struct Summand(Rational Coefficient, Variable Variable);

/// <summary>Σ coefficient·variable + Constant ≤ 0, or &lt; 0 when strict, exactly. Its variables are distinct and there is at least one.</summary>
internal sealed class Inequality : Formula
{
    private Inequality(Summand[] summands, Rational constant, bool isStrict, int line) =>
        (Summands, Constant, IsStrict, Line) = (summands, constant, isStrict, line);

    public Summand[] Summands { get; }

    public Rational Constant { get; }

    public bool IsStrict { get; }

    /// <summary>The line of the property file that it came from, or 0.</summary>
    public int Line { get; }

    /// <summary>It bounds a single input.</summary>
    public bool IsInputBound => Summands.Length == 1 && !Summands[0].Variable.IsOutput;

    /// <summary>Merges like terms; with no variable left, the result is <see cref="Formula.True"/> or <see cref="Formula.False"/>.</summary>
    public static Formula Create(IReadOnlyList<Summand> summands, Rational constant, bool isStrict = false, int line = 0)
    {
        // A loop, since queries over a struct are compiled when the tool starts.
        var merged = Merged(summands, (a, b) => a + b);
        var kept = new Summand[merged.Count];
        var count = 0;
        for (var index = 0; index < kept.Length; index++)
        {
            kept[count] = merged[index];
            count += kept[count].Coefficient.Sign != 0 ? 1 : 0;
        }

        if (count > 0)
        {
            return new Inequality(count == kept.Length ? kept : [.. kept.Take(count)], constant, isStrict, line);
        }

        return constant.Sign < 0 || (constant.Sign == 0 && !isStrict) ? True : False;
    }

    /// <summary>One summand for each variable, with the coefficients of like terms combined by <paramref name="add"/>.</summary>
    public static IReadOnlyList<Summand> Merged(IReadOnlyList<Summand> summands, Func<Rational, Rational, Rational> add) =>
        summands.Count < 2 || (summands.Count == 2 && summands[0].Variable != summands[1].Variable)
            ? summands
            : [.. summands
                .GroupBy(summand => summand.Variable.IsOutput ? ~summand.Variable.Index : summand.Variable.Index)
                .Select(like => like.Aggregate((a, b) => a with { Coefficient = add(a.Coefficient, b.Coefficient) }))];

    public bool IsTrueAt(Func<Variable, Rational> value) => IsTrueWith(summand => value(summand.Variable));

    /// <summary>Whether it is true, given the value of each summand's variable.</summary>
    public bool IsTrueWith(Func<Summand, Rational> value)
    {
        var sign = Rational.SignOfSum(Summands.Length + 1, index => index == 0 ? Constant : Summands[index - 1].Coefficient * value(Summands[index - 1]));
        return sign < 0 || (sign == 0 && !IsStrict);
    }

    public override Formula Negated() =>
        new Inequality([.. Summands.Select(summand => summand with { Coefficient = -summand.Coefficient })], -Constant, !IsStrict, Line);

    public override Formula Replace(Func<Inequality, Formula> replacement) => replacement(this);

    public override IEnumerable<Inequality> Inequalities() => [this];

    public override bool IsTrue(Func<Inequality, bool> truth) => truth(this);
}
