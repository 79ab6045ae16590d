namespace Specialized.OrTools;

/// <summary>What one solve found.</summary>
/// <param name="Bound">
/// A lower bound on the objective: +∞ only if the program is infeasible, and −∞ if nothing is known. A linear program's
/// finite bound holds over the reals.
/// </param>
/// <param name="Values">The best point found, or null.</param>
internal sealed record Solution(double Bound, double[]? Values)
{
    public static Solution Infeasible { get; } = new(double.PositiveInfinity, null);

    public static Solution Unfinished { get; } = new(double.NegativeInfinity, null);

    public bool IsInfeasible => double.IsPositiveInfinity(Bound);

    /// <summary>The point of a program that is not infeasible.</summary>
    /// <exception cref="UndecidedException">The solver gave up.</exception>
    public double[] Point =>
        Values ?? throw new UndecidedException("the solver ended with neither a solution nor a proof that there is none");
}

/// <summary>When a solve may end before the optimum.</summary>
/// <param name="Budget">After this long.</param>
/// <param name="Gap">Mixed-integer only: once the best point is this close to the bound.</param>
/// <param name="AtFirstPoint">Mixed-integer only: once there is any point.</param>
internal readonly record struct EarlyStop(TimeSpan? Budget = null, double Gap = 0, bool AtFirstPoint = false);
