using Specialized.Problems;

namespace Specialized;

/// <summary>A verification method with its options. Pass one to <see cref="Network.Verify"/>.</summary>
public abstract record Algorithm
{
    private protected Algorithm()
    {
    }

    /// <summary>Its name on the command line.</summary>
    public string Name => Traits.Name;

    internal abstract AlgorithmTraits Traits { get; }

    /// <summary>Why it cannot take this network, or null. Called before <see cref="Solve"/>, and after the traits are checked.</summary>
    internal virtual string? Objection(Graph graph) => null;

    /// <summary>May throw <see cref="OperationCanceledException"/> once the problem is cancelled, or <see cref="UndecidedException"/>.</summary>
    internal abstract Result Solve(Problem problem);
}

/// <summary>One row of the table of algorithms.</summary>
/// <param name="Name">Lower case, as in the survey's Table 2.1.</param>
/// <param name="Approach">Its family, such as "reachability" or "search and optimisation".</param>
/// <param name="IsComplete">Given time, it decides every problem on a piecewise-linear network.</param>
internal sealed record AlgorithmTraits(string Name, string Approach, bool IsComplete)
{
    /// <summary>It takes sigmoid and tanh as well as piecewise-linear activations.</summary>
    public bool TakesCurves { get; init; }

    public bool ProvesFloat32 { get; init; }

    /// <summary>What it gives beside a verdict, such as "counterexample", "safe radius" or "reachable set".</summary>
    public string Yields { get; init; } = "counterexample";
}
