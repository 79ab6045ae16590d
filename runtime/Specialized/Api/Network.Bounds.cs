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
        var property = new Property(new Specification("input box", input.Dimension, OutputCount, input.Describe(Variable.Input)));
        using var problem = Pose(property, new VerifyOptions { Arithmetic = arithmetic }, CancellationToken.None);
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
}
