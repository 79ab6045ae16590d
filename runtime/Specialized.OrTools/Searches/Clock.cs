namespace Specialized.OrTools;

/// <summary>For analyses that have something to report when their time runs out.</summary>
internal static class Clock
{
    private static readonly TimeSpan Reserve = TimeSpan.FromMilliseconds(200);

    /// <summary>A budget that ends just before the time limit, since an interrupted solver's bound is lost.</summary>
    public static TimeSpan? BudgetToReport(this Problem problem) =>
        problem.TimeLeft is { } left && left > Reserve ? left - Reserve / 2 : null;

    public static bool IsNearlyOutOfTime(this Problem problem) => problem.TimeLeft < Reserve;

    /// <summary>Runs an analysis that keeps its findings as it goes; false if the time limit or the caller cut it short.</summary>
    public static bool Finishes(this Problem problem, Action analyse)
    {
        try
        {
            analyse();
            return true;
        }
        catch (Exception stop) when (stop is OperationCanceledException or UndecidedException
            && (problem.IsNearlyOutOfTime() || problem.Cancellation.IsCancellationRequested))
        {
            return false;
        }
    }
}
