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

    /// <summary>Why a method for piecewise-linear networks cannot take this one, or null.</summary>
    internal static string? ObjectionToCurves(Graph graph) =>
        Array.Find(graph.Layers, layer => !layer.Activation.IsPiecewiseLinear) is { } curved
            ? $"it needs piecewise-linear activations, and layer '{curved.Name}' is {curved.Activation.Kind}."
            : null;

    /// <summary>Solves the problem, if it applies, and gives a result whatever stops it.</summary>
    /// <exception cref="NotApplicableException">It does not take this network or arithmetic.</exception>
    internal Result Run(Problem problem) => (ObjectionByTraits(problem) ?? Objection(problem.Graph)) is { } objection
        ? throw new NotApplicableException(Name, objection)
        : Concluded(problem, problem.Solve(Solve, Traits.AddsToResult));

    /// <summary>Why it cannot take this network, or null. Called before <see cref="Solve"/>, and after the traits are checked.</summary>
    internal virtual string? Objection(Graph graph) => null;

    /// <summary>
    /// May throw <see cref="OperationCanceledException"/> once the problem is cancelled, or
    /// <see cref="UndecidedException"/>.
    /// </summary>
    internal abstract Result Solve(Problem problem);

    /// <summary>May add to a result, whatever stopped the analysis.</summary>
    internal virtual Result Concluded(Problem problem, Result result) => result;

    private string? ObjectionByTraits(Problem problem)
    {
        if (problem.Arithmetic == Arithmetic.Float32 && !Traits.ProvesFloat32)
        {
            return "it reasons over the reals only; use auto for float32, or ask for real arithmetic.";
        }

        if (!Traits.TakesAnySet && problem.Specification is not { Products: [], Ball: null })
        {
            return "it takes linear assertions only; use auto for products and balls.";
        }

        return Traits.TakesCurves ? null : ObjectionToCurves(problem.Graph);
    }
}

/// <summary>One row of the table of algorithms.</summary>
/// <param name="Name">Lower case, as in the survey's Table 2.1.</param>
/// <param name="Approach">Its family, such as "reachability" or "search and optimisation".</param>
/// <param name="IsComplete">Given time, it decides every problem on a piecewise-linear network.</param>
internal sealed record AlgorithmTraits(string Name, string Approach, bool IsComplete)
{
    /// <summary>It takes every function, products included, and not only the piecewise-linear ones.</summary>
    public bool TakesCurves { get; init; }

    public bool ProvesFloat32 { get; init; }

    /// <summary>It takes polynomial assertions, and ℓ1 and ℓ2 balls.</summary>
    public bool TakesAnySet { get; init; }

    /// <summary>What it gives beside a verdict, such as "counterexample", "safe radius" or "reachable set".</summary>
    public string Yields { get; init; } = "counterexample";

    /// <summary>What it yields is a member of <see cref="Result"/>, which even a property that holds vacuously has.</summary>
    public bool AddsToResult => Yields is "safe radius" or "reachable set";
}
