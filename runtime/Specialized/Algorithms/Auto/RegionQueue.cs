namespace Specialized.Algorithms;

/// <summary>Decides a property's regions. Few share all threads, one after another; of many, each thread takes its own.</summary>
internal sealed class RegionQueue(Problem problem, IProofSink? sink)
{
    private const int ManyRegions = 32;

    private readonly Lock _gate = new();
    private volatile bool _isViolated;
    private volatile bool _isDrained;

    /// <summary>After so many turns, a region is left undecided.</summary>
    public int MostTurns { get; init; } = int.MaxValue;

    public Result Solve()
    {
        using var regions = problem.Regions().GetEnumerator();
        var waiting = new Queue<Region>();
        while (waiting.Count < ManyRegions && regions.MoveNext())
        {
            waiting.Enqueue(regions.Current);
        }

        _isDrained = waiting.Count < ManyRegions;
        var results = new Result[_isDrained ? 1 : problem.Threads];
        SearchThreads.Run(results.Length, thread =>
        {
            var propagator = problem.NewPropagator();
            results[thread] = problem.SolveEach(Take(waiting, regions), region => Noted(Solve(region, propagator)));
            if (results[thread].Verdict == Verdict.Violated)
            {
                _isViolated = true;
            }
        });
        return Array.Find(results, result => result.Verdict == Verdict.Violated)
            ?? Array.Find(results, result => result.Verdict == Verdict.Unknown)
            ?? results[0];
    }

    private Result Noted(Result ofRegion)
    {
        if (ofRegion.Verdict == Verdict.Holds)
        {
            problem.Budget.Log.NoteProvenRegion();
        }

        return ofRegion;
    }

    private Result Solve(Region region, BoundPropagator propagator) =>
        Folding.WithoutConstantNeurons(problem, region, propagator.IntervalPass) is var (folded, slice)
        && Solve(folded, slice, folded.NewPropagator()) is { Verdict: not Verdict.Unknown } result
            ? result
            : Solve(problem, region, propagator);

    private Result Solve(Problem searched, Region region, BoundPropagator propagator)
    {
        var turns = 0;
        Result? OnPart(Region part) => new Portfolio(searched, part, propagator, sink)
        {
            Threads = () => _isDrained ? searched.Threads : 1,
            IsMoot = () => _isViolated || turns++ >= MostTurns,
        }.Solve();
        return OnPart(region) ?? new DomainSearch(searched, region, propagator, sink).Solve(OnPart);
    }

    private IEnumerable<Region> Take(Queue<Region> waiting, IEnumerator<Region> rest)
    {
        while (!_isViolated && Next() is { } region)
        {
            yield return region;
        }

        Region? Next()
        {
            lock (_gate)
            {
                var next = waiting.TryDequeue(out var early) ? early : !_isDrained && rest.MoveNext() ? rest.Current : null;
                _isDrained |= next is null;
                return next;
            }
        }
    }
}
