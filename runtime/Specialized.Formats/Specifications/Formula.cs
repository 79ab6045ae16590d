namespace Specialized.Formats;

/// <summary>A set of (input, output) pairs, described by linear inequalities under "and" and "or".</summary>
internal abstract class Formula
{
    public static Formula True { get; } = new Junction(isAll: true, []);

    public static Formula False { get; } = new Junction(isAll: false, []);

    public static Formula All(IEnumerable<Formula> parts) => Join(isAll: true, parts);

    public static Formula Any(IEnumerable<Formula> parts) => Join(isAll: false, parts);

    public abstract Formula Negated();

    /// <summary>The same junctions over other inequalities.</summary>
    public abstract Formula Replace(Func<Inequality, Formula> replacement);

    /// <summary>The same formula over other variables.</summary>
    public Formula Renamed(Func<Variable, Variable> rename) => Replace(row =>
        Inequality.Create(new LinearTerm(row.Summands, row.Constant).Renamed(rename).Summands, row.Constant, row.IsStrict, row.Place));

    /// <summary>The same formula with something else for each comparison that rounds.</summary>
    public virtual Formula Resolve(Func<Float32Comparison, Formula> replacement) => this;

    public abstract IEnumerable<Inequality> Inequalities();

    /// <summary>Whether the formula is true, given the truth of each inequality.</summary>
    public abstract bool IsTrue(Func<Inequality, bool> truth);

    private static Formula Join(bool isAll, IEnumerable<Formula> parts)
    {
        var flat = new List<Formula>();
        foreach (var part in parts)
        {
            if (part is Junction same && same.IsAll == isAll)
            {
                flat.AddRange(same.Parts);
            }
            else if (part is Junction { Parts.Length: 0 })
            {
                return part;
            }
            else
            {
                flat.Add(part);
            }
        }

        return flat.Count switch
        {
            0 => isAll ? True : False,
            1 => flat[0],
            _ => new Junction(isAll, [.. flat]),
        };
    }
}

/// <summary>"All of" or "any of" its parts. <see cref="Formula.All"/> and <see cref="Formula.Any"/> keep the kinds alternating.</summary>
internal sealed class Junction(bool isAll, Formula[] parts) : Formula
{
    public bool IsAll { get; } = isAll;

    public Formula[] Parts { get; } = parts;

    public override Formula Negated() => IsAll ? Any(Parts.Select(part => part.Negated())) : All(Parts.Select(part => part.Negated()));

    public override Formula Replace(Func<Inequality, Formula> replacement) => Over(Parts.Select(part => part.Replace(replacement)));

    public override Formula Resolve(Func<Float32Comparison, Formula> replacement) => Over(Parts.Select(part => part.Resolve(replacement)));

    public override IEnumerable<Inequality> Inequalities() => Parts.SelectMany(part => part.Inequalities());

    public override bool IsTrue(Func<Inequality, bool> truth) =>
        IsAll ? Parts.All(part => part.IsTrue(truth)) : Parts.Any(part => part.IsTrue(truth));

    private Formula Over(IEnumerable<Formula> others) => IsAll ? All(others) : Any(others);
}
