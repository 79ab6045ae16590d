namespace Specialized;

/// <summary>
/// The default algorithm. It takes every network and property, and is sound, rounding included. Given time, it decides any
/// problem on a piecewise-linear network that holds or fails by more than rounding error.
/// It attacks by projected gradients, and proves by splitting the input or the neurons, whichever the problem's shape and progress favour.
/// </summary>
public sealed record Auto : Algorithm
{
    internal override AlgorithmTraits Traits =>
        new("auto", "search and dual optimisation", IsComplete: true) { TakesCurves = true, ProvesFloat32 = true, TakesAnySet = true };

    /// <summary>Receives the reason for every step of a proof.</summary>
    internal IProofSink? Sink { get; init; }

    internal override Result Solve(Problem problem)
    {
        if (Sink is null && MonotoneSearch.Proves(problem))
        {
            return Result.Holds();
        }

        var restated = ProductLayers.Restate(TiedInputs.Restate(problem));
        try
        {
            return SolveBounded(restated);
        }
        catch (InputException fault) when (fault.IsUnboundedInput && UnboundedInputs.Of(restated) is { } unbounded)
        {
            return unbounded.Solve(SolveBounded);
        }

        Result SolveBounded(Problem bounded) => new RegionQueue(bounded, Sink).Solve();
    }

    internal override Result Concluded(Problem problem, Result result) =>
        result.TimedOut ? result with { Outlook = problem.Budget.Log.OutlookAt(problem.Elapsed) } : result;
}
