namespace Specialized.OrTools;

/// <summary>Counts a search's subproblems, and reports a few times a second.</summary>
internal sealed class Ticker(Problem problem)
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(200);

    private TimeSpan _due = Period;
    private long _explored;

    public void Tick(long remaining, double gap = double.NaN, long explored = 1)
    {
        _explored += explored;
        if (problem.Elapsed >= _due)
        {
            _due = problem.Elapsed + Period;
            problem.Budget.Report(new SearchProgress(_explored, remaining, gap));
        }
    }
}
