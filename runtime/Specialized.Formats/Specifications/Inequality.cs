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
        var merged = summands.Count == 1
            ? summands
            : summands.GroupBy(s => s.Variable, s => s.Coefficient, (variable, parts) => new Summand(parts.Aggregate((a, b) => a + b), variable));
        var kept = merged.Where(summand => summand.Coefficient.Sign != 0).ToArray();
        if (kept.Length > 0)
        {
            return new Inequality(kept, constant, isStrict, line);
        }

        return constant.Sign < 0 || (constant.Sign == 0 && !isStrict) ? True : False;
    }

    public bool IsTrueAt(Func<Variable, Rational> value)
    {
        var sign = Summands.Aggregate(Constant, (sum, summand) => sum + summand.Coefficient * value(summand.Variable)).Sign;
        return sign < 0 || (sign == 0 && !IsStrict);
    }

    public override Formula Negated() =>
        new Inequality([.. Summands.Select(summand => summand with { Coefficient = -summand.Coefficient })], -Constant, !IsStrict, Line);

    public override Formula Replace(Func<Inequality, Formula> replacement) => replacement(this);

    public override IEnumerable<Inequality> Inequalities() => [this];

    public override bool IsTrue(Func<Inequality, bool> truth) => truth(this);
}
