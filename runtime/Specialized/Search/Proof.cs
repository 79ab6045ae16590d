namespace Specialized.Search;

/// <summary>Receives the steps of a proof as a search takes them, from any of its threads.</summary>
internal interface IProofSink
{
    /// <summary>The subproblem needs no more work.</summary>
    void Close(Subproblem subproblem, Reason reason);

    /// <summary>The parts take the subproblem's place. The reason rules out whatever of it they do not cover.</summary>
    void Split(Subproblem subproblem, ReadOnlySpan<Subproblem> parts, Reason reason);
}

/// <summary>Can say why its last bounds hold.</summary>
internal interface IExplainer
{
    /// <summary>Null where it keeps no record, or where the lane has nothing to prove.</summary>
    Evidence? Explain(int lane) => null;
}

/// <summary>A claim on evidence that costs nothing until it is taken up. It is good only during the call that passes it.</summary>
internal readonly record struct Reason(IExplainer Explainer, int Lane)
{
    public Evidence? Evidence() => Explainer.Explain(Lane);
}

/// <summary>What a bound rests on, apart from the network and the subproblem.</summary>
/// <param name="Bounds">The bounds on which the neurons were relaxed.</param>
internal abstract record Evidence(NeuronBounds Bounds);

/// <summary>
/// Back-substitution: forms of the input that are each at most a constraint's or a split's sum. Any mix of them may be
/// positive.
/// </summary>
internal sealed record LinearEvidence(NeuronBounds Bounds, double[][] Forms) : Evidence(Bounds);

/// <summary>A dual solution, as <see cref="Certifier"/> reads it.</summary>
/// <param name="Bounds">The bounds before any split.</param>
/// <param name="Multipliers">λ of each unstable sum that matters, by its flat index.</param>
/// <param name="Weights">The mix of the constraints; null where a sum was bounded.</param>
internal sealed record DualEvidence(NeuronBounds Bounds, Dictionary<int, float> Multipliers, float[]? Weights) : Evidence(Bounds);
