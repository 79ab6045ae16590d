namespace Specialized;

public sealed partial class Network
{
    /// <summary>A box that holds the outputs for all inputs in a box.</summary>
    /// <exception cref="InputException">The box does not fit the network, or is unbounded.</exception>
    /// <exception cref="NotApplicableException">
    /// The method does not take this network or arithmetic, or reaches one of its limits.
    /// </exception>
    public Hyperrectangle Bounds(Hyperrectangle input, BoundMethod method, Arithmetic arithmetic = Arithmetic.Real)
    {
        ArgumentNullException.ThrowIfNull(input);
        ArgumentNullException.ThrowIfNull(method);
        if (Enum.IsDefined(arithmetic) && Parts is [] && TryBoundInOnePass(input, method, arithmetic) is { } found)
        {
            return found;
        }

        var property = new Property(new Specification("input box", input.Dimension, OutputCount, input.Describe(Variable.Input)));
        using var problem = Pose(property, new VerifyOptions { Arithmetic = arithmetic, KeepsScores = true }, CancellationToken.None);
        try
        {
            var outputs = BoundMethod.Outputs(problem, method.Compute(problem, Coverage.Outputs)!);
            return new Hyperrectangle(outputs.Lower, outputs.Upper);
        }
        catch (UndecidedException undecided)
        {
            throw new NotApplicableException(method.Name, undecided.Message + ".");
        }
    }

    /// <summary>
    /// Needs no property, and allocates only its answer. Null for other methods, and wherever there is a fault to
    /// report.
    /// </summary>
    private Hyperrectangle? TryBoundInOnePass(Hyperrectangle input, BoundMethod method, Arithmetic arithmetic)
    {
        if (input.Dimension != InputCount || !input.IsWithin(RoundOff.Ceiling) || (method.Lines is null && method != BoundMethod.Interval))
        {
            return null;
        }

        var (lower, upper) = input.Ends;
        var (least, greatest) = Box.Zero(OutputCount);
        if (method.Lines is { } rule)
        {
            var substitution = OutputSubstitution.OfThisThread(Topology, arithmetic);
            return substitution.TryBound(rule, isTextbook: true, lower, upper, least, greatest)
                ? new Hyperrectangle(least, greatest)
                : null;
        }

        OutputIntervals.Bound(Topology, arithmetic, lower, upper, least, greatest);
        return double.IsFinite(least[0]) ? new Hyperrectangle(least, greatest) : null;
    }
}
