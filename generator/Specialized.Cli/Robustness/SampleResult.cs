namespace Specialized.Cli;

/// <summary>What is known of one sample at each radius.</summary>
/// <param name="Number">Its place among the samples, from 0.</param>
/// <param name="Sample">The sample, as the network takes it.</param>
/// <param name="Predicted">The network's answer for the sample itself.</param>
/// <param name="Outcomes">One for each radius, in ascending order.</param>
internal sealed record SampleResult(int Number, Sample Sample, int Predicted, Outcome[] Outcomes)
{
    public int Label => Sample.Label ?? Predicted;

    public bool IsCorrect => Predicted == Label;

    /// <summary>The counterexample at the least radius that has one. A misclassified sample needs none.</summary>
    public AdversarialInput? Adversarial { get; init; }
}

/// <summary>An input within a radius of a sample, at which the rival class scores at least as much as the label.</summary>
internal sealed record AdversarialInput(double Radius, double[] Input, int Rival);
