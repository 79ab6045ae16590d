namespace Specialized.Search;

/// <summary>A box still to be searched, with what was learnt on the box round it. The parts of a box share those arrays.</summary>
internal sealed class InputBranch(double[] box, double[] neuronLower, double[] neuronUpper, bool[] refuted) : Branch
{
    /// <summary>The lower corner and then the upper one.</summary>
    public double[] Box { get; } = box;

    public double[] NeuronLower { get; } = neuronLower;

    public double[] NeuronUpper { get; } = neuronUpper;

    /// <summary>For each node of the goal: no unsafe input of the box owes that to this node.</summary>
    public bool[] Refuted { get; } = refuted;

    /// <summary>How near to unsafe a real input of the box round this one came.</summary>
    public double SampleMargin { get; init; }

    /// <summary>Order does not change the size of a proof, so it serves the hunt for a counterexample.</summary>
    public override double Priority => SampleMargin;
}
