namespace Specialized.OrTools;

/// <summary>Finds the largest safe ball by mixed-integer programs.</summary>
internal static class RadiusAnalysis
{
    public static SafeBall Run(Problem problem, BallOptions ball)
    {
        Applicability.Check(problem, "radius", readsOutputValues: false);
        var norm = Distances.Linear(ball.Norm, nameof(ball));
        var question = new BallQuestion(problem, ball);
        var (centre, limit) = (question.Centre, question.Limit);
        var box = ball.KeepsToInputSet ? Formula.True : Hyperrectangle.Around(centre, limit).Describe(Variable.Input);
        var searched = question.Unsafe with { Unsafe = Formula.All([box, question.Unsafe.Unsafe]) };
        var options = problem.Options with { Spent = problem.Options.Spent + problem.Elapsed };
        using var own = new Problem(problem.Topology, searched, options, problem.Cancellation);
        var search = new NearestSearch(own, centre, norm, new MipVerify { Tolerance = ball.Tolerance });
        own.Finishes(() => search.Run(question.Scale, limit));
        var isDone = search.Proven >= Math.Min(limit, search.Distance - ball.Tolerance);
        return new SafeBall(centre, search.Proven, search.Distance, search.Witness)
        {
            IsWithinTolerance = isDone,
            TimedOut = !isDone && own.IsNearlyOutOfTime(),
        };
    }
}
