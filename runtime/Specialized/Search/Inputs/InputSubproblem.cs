namespace Specialized.Search;

/// <summary>A box still to be searched, with what was learnt on the box round it. The parts of a box share those arrays.</summary>
/// <param name="Box">The inputs.</param>
/// <param name="Neurons">Flat bounds on every sum.</param>
/// <param name="Refuted">For each node of the goal: no unsafe input of the box owes that to this node.</param>
internal sealed record InputSubproblem(Box Box, Box Neurons, bool[] Refuted) : Subproblem
{
    /// <summary>How near to unsafe a real input of the box round this one came.</summary>
    public double SampleMargin { get; init; }

    /// <summary>Order does not change the size of a proof, so it serves the hunt for a counterexample.</summary>
    public override double Priority => SampleMargin;

    public static InputSubproblem Root(NeuronBounds bounds, Goal goal) =>
        new(bounds.Inputs, new Box(bounds.Lower, bounds.Upper).Copy(), new bool[goal.Nodes.Length]);
}
