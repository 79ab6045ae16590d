namespace Specialized.Problems;

/// <summary>Finds exact limits for inputs that only inequalities over several inputs bound.</summary>
internal static class PolytopeLimits
{
    private const int MostRows = 4000;

    public static void Infer(InputLimits limits, Inequality[] rows, int inputCount, CancellationToken cancellation)
    {
        // Every round that changes anything supplies a missing limit, so this ends.
        while (!limits.IsEmpty && limits.FirstMissing(inputCount) is var (input, _))
        {
            cancellation.ThrowIfCancellationRequested();
            var changed = rows.Aggregate(false, (any, row) => Propagate(limits, row) || any);
            if (!changed && !Project(limits, rows, input, cancellation))
            {
                return;
            }
        }
    }

    /// <summary>Bounds one term of a row by the least that the others can be.</summary>
    private static bool Propagate(InputLimits limits, Inequality row)
    {
        Rational? Least(Summand term) => limits[term.Variable.Index, -term.Coefficient.Sign] is { } limit
            ? -limit.Value * term.Coefficient * term.Coefficient.Sign
            : default(Rational?);

        var least = Array.ConvertAll(row.Summands, Least);
        var open = least.Count(value => value is null);
        var total = least.Aggregate(row.Constant, (sum, value) => sum + (value ?? 0));
        var changed = false;
        for (var index = 0; index < least.Length; index++)
        {
            var (coefficient, variable) = row.Summands[index];
            if (open == (least[index] is null ? 1 : 0) && limits[variable.Index, coefficient.Sign] is null)
            {
                // a·x + others ≤ 0 gives sign(a)·x ≤ −others/|a|.
                var value = -(total - (least[index] ?? 0)) / (coefficient * coefficient.Sign);
                changed |= limits.Tighten(variable.Index, coefficient.Sign, new Limit(value, IsStrict: false));
            }
        }

        return changed;
    }

    /// <summary>Fourier–Motzkin elimination of every input but one; true if that bounds it on both sides.</summary>
    private static bool Project(InputLimits limits, Inequality[] rows, int kept, CancellationToken cancellation)
    {
        var inputs = rows.SelectMany(row => row.Summands).Select(term => term.Variable).Distinct().ToList();
        var system = new List<Formula>(rows);
        foreach (var (input, side) in inputs.SelectMany(input => new[] { (input, -1), (input, 1) }))
        {
            if (limits[input.Index, side] is { } limit)
            {
                system.Add(Inequality.Create([new Summand(side, input)], -limit.Value));
            }
        }

        foreach (var input in inputs.Where(input => input.Index != kept))
        {
            cancellation.ThrowIfCancellationRequested();
            Rational Weight(Formula row) =>
                row is Inequality some ? Array.Find(some.Summands, term => term.Variable == input).Coefficient : 0;
            var bySign = system.ToLookup(row => Weight(row).Sign);
            if ((long)bySign[1].Count() * bySign[-1].Count() > MostRows)
            {
                return false;
            }

            // Rows a and b with weights α > 0 > β give −β·a + α·b, in which the input cancels.
            var mixes = bySign[1].SelectMany(
                _ => bySign[-1], (a, b) => Mix((Inequality)a, -Weight(b), (Inequality)b, Weight(a)));
            system = [.. bySign[0], .. mixes];
        }

        limits.Absorb(Formula.All(system));
        return limits[kept, -1] is not null && limits[kept, 1] is not null;
    }

    private static Formula Mix(Inequality a, Rational aWeight, Inequality b, Rational bWeight) => Inequality.Create(
        [
            .. a.Summands.Select(term => term with { Coefficient = term.Coefficient * aWeight }),
            .. b.Summands.Select(term => term with { Coefficient = term.Coefficient * bWeight }),
        ],
        a.Constant * aWeight + b.Constant * bWeight);
}
