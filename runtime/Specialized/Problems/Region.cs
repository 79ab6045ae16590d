namespace Specialized.Problems;

/// <summary>A box of inputs, and what is unsafe on it. A property's regions together cover its unsafe set, and may overlap.</summary>
internal sealed class Region
{
    private readonly Specification _specification;
    private readonly Lazy<(double[] Lower, double[] Upper)> _inner;

    // Of a slice: the region that it is cut from, and which of that one's inputs it has.
    private (Region Whole, int[] Axes)? _slice;

    /// <param name="specification">The property.</param>
    /// <param name="limits">Non-empty, with both limits of every input, and all the formula's own bounds absorbed.</param>
    /// <param name="formula">The unsafe set within the limits.</param>
    public Region(Specification specification, InputLimits limits, Formula formula)
    {
        _specification = specification;
        Limits = limits;
        var inputs = Enumerable.Range(0, specification.InputCount);
        Box = new Box(
            [.. inputs.Select(input => 0 - limits[input, -1]!.Value.RoundUp())],
            [.. inputs.Select(input => limits[input, 1]!.Value.RoundUp())]);
        _inner = new(() => (
            [.. inputs.Select(input => -limits[input, -1]!.Greatest)],
            [.. inputs.Select(input => limits[input, 1]!.Greatest)]));
        Unsafe = Formula.All(Conjuncts(formula).Where(part => part is not Inequality { IsInputBound: true }));
        if (Box.Lower.Concat(Box.Upper).Any(bound => !(Math.Abs(bound) < RoundOff.Ceiling)))
        {
            throw new InputException(specification.File, null, "an input's bound is beyond ±1e100; give every input a realistic range.");
        }
    }

    /// <summary>The exact limits, rounded outward.</summary>
    public Box Box { get; private set; }

    public InputLimits Limits { get; }

    /// <summary>A ball that cuts the box down, if there is one.</summary>
    public InputBall? Ball => _specification.Ball;

    /// <summary>The least and greatest doubles within the exact limits. On an axis with none, they are out of order.</summary>
    public (double[] Lower, double[] Upper) Inner => _inner.Value;

    /// <summary>The unsafe set, less the bounds that <see cref="Box"/> stands for.</summary>
    public Formula Unsafe { get; }

    /// <summary>The conditions on inputs alone that cut the box down to a polytope.</summary>
    public Constraint[] InputConstraints => [.. InputRows(Unsafe).Select(ToConstraint)];

    public static Formula[] Conjuncts(Formula formula) => formula is Junction { IsAll: true } all ? all.Parts : [formula];

    public static Inequality[] InputRows(Formula formula) =>
        [.. Conjuncts(formula).OfType<Inequality>().Where(row => !row.IsInputBound && row.Summands.All(term => !term.Variable.IsOutput))];

    /// <summary>The same region, to be searched on part of its box alone.</summary>
    public Region Within(Box part)
    {
        var copy = (Region)MemberwiseClone();
        copy.Box = part;
        return copy;
    }

    /// <summary>The same region, as a folded network sees it that has only some inputs. <see cref="Unsafe"/> must read none.</summary>
    public Region Slice(int[] axes)
    {
        var copy = Within(new Box(Array.ConvertAll(axes, axis => Box.Lower[axis]), Array.ConvertAll(axes, axis => Box.Upper[axis])));
        copy._slice = (this, axes);
        return copy;
    }

    /// <summary>A point of the box as an input of the network itself, and the region that it lies in.</summary>
    public (Region Region, double[] Input) ToWhole(ReadOnlySpan<double> point)
    {
        if (_slice is not var (whole, axes))
        {
            return (this, point.ToArray());
        }

        var input = whole.Box.Centre();
        for (var place = 0; place < axes.Length; place++)
        {
            input[axes[place]] = point[place];
        }

        return (whole, input);
    }

    /// <summary>An input of the network itself as a point of the box.</summary>
    public double[] FromWhole(IReadOnlyList<double> input) =>
        _slice is var (_, axes) ? Array.ConvertAll(axes, axis => input[axis]) : [.. input];

    public Constraint ToConstraint(Inequality inequality) => Constraint.From(inequality, Box.Dimension, _specification.OutputCount);

    /// <summary>The disjunctive normal form, one conjunction at a time: there may be too many to hold.</summary>
    public IEnumerable<Case> Cases(CancellationToken cancellation) =>
        NormalForm.Conjunctions(Unsafe, cancellation).Select(ToCase).OfType<Case>();

    private Case? ToCase(List<Inequality> rows)
    {
        var region = this;
        if (rows.Exists(row => row.IsInputBound))
        {
            var limits = new InputLimits(Limits);
            rows.ForEach(limits.Absorb);
            region = limits.IsEmpty ? null : new Region(_specification, limits, Formula.All(rows));
        }

        return region is null ? null : new Case(region, [.. rows.Where(row => !row.IsInputBound).Select(ToConstraint)]);
    }
}
