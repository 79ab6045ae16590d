namespace Specialized.OrTools;

/// <summary>An algorithm that brackets a target's least margin.</summary>
internal interface IMinimiser
{
    double Tolerance { get; }

    /// <summary>Narrows the bracket until it is settled, or no more can be done.</summary>
    void Minimise(Problem problem, Minimum minimum, NeuronBounds bounds);
}

/// <summary>
/// What is known so far of a target's least margin: a proven bound below it, and an input's value above it.
/// </summary>
internal sealed class Minimum(Problem problem, Target target, double tolerance)
{
    // How far outside the conditions a witness may lie, as a share of their terms.
    private const double Leeway = 1e-9;

    // By what share of a value a solver's bound must pass it to be plainly wrong.
    private const double Contradiction = 1e-6;

    private readonly Trace _trace = new(problem.Topology);
    private bool _seeksVerdict;
    private Counterexample? _counterexample;

    public Target Target { get; } = target;

    public double Tolerance { get; } = tolerance;

    /// <summary>+∞ where no input meets the conditions.</summary>
    public double Bound { get; private set; } = double.NegativeInfinity;

    public double Value { get; private set; } = double.PositiveInfinity;

    public double[]? Input { get; private set; }

    public bool WasTrusted { get; private set; }

    /// <summary>All that is still wanted is whether the margin can reach zero.</summary>
    public bool SeeksSign => _seeksVerdict && Value > Tolerance;

    /// <summary>A part of the box whose bound reaches this has nothing to add.</summary>
    public double Cutoff => SeeksSign ? Math.Min(Value - Tolerance, double.Epsilon) : Value - Tolerance;

    public bool IsSettled => Bound >= Cutoff || _counterexample is not null;

    /// <summary>(9.4) on each case's margin, stopping as soon as its sign is known.</summary>
    public static Result Decide(Problem problem, IMinimiser minimiser) => Target.SolveEach(problem, (target, bounds) =>
    {
        var minimum = new Minimum(problem, target, minimiser.Tolerance) { _seeksVerdict = true };
        minimiser.Minimise(problem, minimum, bounds);
        return minimum.Interpret(bounds);
    });

    /// <exception cref="UndecidedException">An input that is already known refutes the bound.</exception>
    public void Raise(double bound, bool wasTrusted)
    {
        if (wasTrusted && bound > Value + Tolerance + Contradiction * Math.Abs(Value))
        {
            throw new UndecidedException("the solver gave a bound that a known input passes; the network is too badly scaled for it");
        }

        WasTrusted |= wasTrusted && bound > Bound;
        Bound = Math.Max(Bound, bound);
    }

    /// <summary>Keeps the input if it is the best so far, and says so.</summary>
    public bool Offer(double[] candidate)
    {
        var (lower, upper) = Target.Region.Inner;
        double[] input = [.. candidate.Select((value, axis) => Math.Max(lower[axis], Math.Min(value, upper[axis])))];
        var output = _trace.Evaluate(input).ToArray();
        var value = Target.Terms.Max(term => term.ValueAt(input, output));
        bool IsMet(Constraint condition) => condition.ValueAt(input, output)
            <= Leeway * condition.Input.Select((weight, axis) => Math.Abs(weight) * (upper[axis] - lower[axis])).Sum();
        if (!(value < Value) || !Array.TrueForAll(Target.Conditions, IsMet))
        {
            return false;
        }

        (Value, Input) = (value, input);
        _counterexample ??= _seeksVerdict && value < -Tolerance ? problem.Replay(Target.Region, input) : null;
        return true;
    }

    private Result Interpret(NeuronBounds bounds)
    {
        if (Bound > 0)
        {
            return Result.Holds(WasTrusted);
        }

        using var patterns = new PatternSolver(problem, Target, bounds);
        return (_counterexample ?? (Input is null ? null : patterns.Settle(patterns.PatternAt(Input), Input))) is { } found
            ? Result.Violated(found)
            : Result.Unknown($"the least margin lies between {BoundText.Lower(Bound, 4)} and {BoundText.Upper(Value, 4)}, "
                + "and no input there replays as unsafe");
    }
}
