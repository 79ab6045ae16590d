namespace Specialized.Formats;

/// <summary>One of a network's inputs or outputs, by its flat index.</summary>
internal readonly record struct Variable(bool IsOutput, int Index)
{
    /// <summary>A number that no other variable has.</summary>
    internal int Key => IsOutput ? ~Index : Index;

    internal static Variable FromKey(int key) => key < 0 ? Output(~key) : Input(key);

    public static Variable Input(int index) => new(IsOutput: false, index);

    public static Variable Output(int index) => new(IsOutput: true, index);
}

internal readonly record struct Summand(Rational Coefficient, Variable Variable)
{
    public Summand Negated() => this with { Coefficient = -Coefficient };
}

/// <summary>
/// Σ coefficient·variable + Constant ≤ 0, or &lt; 0 when strict, exactly. Its variables are distinct and there is at
/// least one.
/// </summary>
internal sealed class Inequality : Formula
{
    private Inequality(Summand[] summands, Rational constant, bool isStrict, Place place)
    {
        Summands = summands;
        Constant = constant;
        IsStrict = isStrict;
        Place = place;
    }

    public Summand[] Summands { get; }

    public Rational Constant { get; }

    public bool IsStrict { get; }

    /// <summary>The comparison in the property file that it came from.</summary>
    public Place Place { get; }

    /// <summary>The line of that comparison, or 0.</summary>
    public int Line => Place.Line;

    /// <summary>It bounds a single input.</summary>
    public bool IsInputBound => Summands.Length == 1 && !Summands[0].Variable.IsOutput;

    /// <summary>
    /// Merges like terms, by <paramref name="add"/> if it is given.
    /// With no variable left, the result is <see cref="Formula.True"/> or <see cref="Formula.False"/>.
    /// </summary>
    public static Formula Create(
        IReadOnlyList<Summand> summands,
        Rational constant,
        bool isStrict = false,
        Place place = default,
        Func<Rational, Rational, Rational>? add = null)
    {
        // Loops, since queries over a struct are compiled when the tool starts.
        var kept = new Summand[summands.Count];
        var merged = Merge(summands, kept, add);
        var count = 0;
        for (var index = 0; index < merged; index++)
        {
            kept[count] = kept[index];
            count += kept[count].Coefficient.Sign != 0 ? 1 : 0;
        }

        if (count > 0)
        {
            return new Inequality(count == kept.Length ? kept : [.. kept.Take(count)], constant, isStrict, place);
        }

        return constant.Sign < 0 || (constant.Sign == 0 && !isStrict) ? True : False;
    }

    public bool IsTrueAt(Func<Variable, Rational> value) => IsTrueWith(summand => value(summand.Variable));

    /// <summary>Whether it is true, given the value of each summand's variable.</summary>
    public bool IsTrueWith(Func<Summand, Rational> value)
    {
        Rational Term(int index) => index == 0 ? Constant : Summands[index - 1].Coefficient * value(Summands[index - 1]);
        var sign = Rational.SignOfSum(Summands.Length + 1, Term);
        return sign < 0 || (sign == 0 && !IsStrict);
    }

    public override Formula Negated() =>
        new Inequality([.. Summands.Select(summand => summand.Negated())], -Constant, !IsStrict, Place.Negated());

    public override Formula Replace(Func<Inequality, Formula> replacement) => replacement(this);

    public override IEnumerable<Inequality> Inequalities() => [this];

    public override bool IsTrue(Func<Inequality, bool> truth) => truth(this);

    /// <summary>
    /// Writes one summand for each variable to <paramref name="merged"/>, in order of first mention, and returns their
    /// number.
    /// </summary>
    private static int Merge(IReadOnlyList<Summand> summands, Summand[] merged, Func<Rational, Rational, Rational>? add)
    {
        var areDistinct = summands.Count < 2 || (summands.Count == 2 && summands[0].Variable != summands[1].Variable);
        var places = areDistinct ? null : new Dictionary<int, int>(summands.Count);
        var count = 0;
        for (var index = 0; index < summands.Count; index++)
        {
            var summand = summands[index];
            if (places is not null && places.TryGetValue(summand.Variable.Key, out var place))
            {
                var earlier = merged[place].Coefficient;
                merged[place] =
                    summand with { Coefficient = add is null ? earlier + summand.Coefficient : add(earlier, summand.Coefficient) };
            }
            else
            {
                places?.Add(summand.Variable.Key, count);
                merged[count++] = summand;
            }
        }

        return count;
    }
}
