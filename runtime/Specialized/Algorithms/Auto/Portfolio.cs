namespace Specialized.Algorithms;

/// <summary>
/// Decides one region by giving turns to the attack and to the kinds of splitting. Turns are measured in multiply-adds, not seconds,
/// so that one thread repeats itself exactly.
/// </summary>
internal sealed class Portfolio(Problem problem, Region region, BoundPropagator propagator, IProofSink? sink) : IExplainer
{
    private const double FirstTurn = 4e6;
    private const double LongestTurn = 8e9;
    private const int ManyNeurons = 4000;
    private const int ManyOutputs = 64;
    private const int RoundsOverSteps = 4;

    // Halving every axis once takes 2^n boxes, so input splitting leads only where n is small, and is not tried where it is large.
    private const int FewInputs = 12;
    private const int ManyInputs = 64;
    private const int NeuronsForEachInput = 150;
    private const double InputHeadStart = 3e10;
    private const double ProgramHeadStart = 3e9;
    private const double TrailingShare = 0.12;

    private readonly BoundPropagator _propagator = propagator;
    private readonly int _freeInputs = FreeInputs(region.Box);
    private Formula _open = region.Unsafe;
    private bool _inputsAreFew;

    /// <summary>How many threads the next turn may use.</summary>
    public Func<int> Threads { get; init; } = () => problem.Threads;

    /// <summary>Another region has a counterexample, so no more turns are needed.</summary>
    public Func<bool> IsMoot { get; init; } = () => false;

    private bool IsFolded { get; init; }

    /// <summary>Null where the network has no bounds on the whole box; <see cref="DomainSearch"/> takes over there.</summary>
    public Result? Solve()
    {
        _propagator.Focus(FewReadOutputs());

        // Substitution costs a pass for every few neurons, so on a large network intervals and an attack go first.
        var isLarge = problem.Topology.NeuronCount > (_freeInputs > FewInputs ? ManyNeurons : 8 * ManyNeurons);
        _propagator.Known = null;
        _propagator.Bounds.Ball = region.Ball;
        _propagator.Workers = Threads() is > 1 and var threads ? new SearchThreads.Workers(threads) : null;
        if (isLarge && SolveCheaply() is { } early)
        {
            return early;
        }

        return DomainSearch.TryBound(problem, _propagator, region.Box) ? DropRefuted() ?? SolveFolded() ?? TakeTurns(NewContext()) : null;
    }

    public Evidence Explain(int lane) => new LinearEvidence(_propagator.Bounds.Clone(), [.. _open.Inequalities().Select(LowerForm)]);

    public static int FreeInputs(Box box)
    {
        var widths = Enumerable.Range(0, box.Dimension).Select(box.Width).ToArray();
        var widest = widths.Max();
        return widths.Count(width => width > 1e-9 * widest);
    }

    private Result? SolveCheaply()
    {
        // A zonotope is not among the evidence that a sink can be given.
        _propagator.Known = sink is null ? ForwardBounds.Of(problem, region.Box) : null;
        return DomainSearch.Succeeds(() => _propagator.Intervals(region.Box))
            ? DropRefuted() ?? AttackBriefly(new Attack(NewContext(), LiveSums()))
            : null;
    }

    /// <summary>Null where the network's stable neurons are not worth folding away, or where that leaves the verdict open.</summary>
    private Result? SolveFolded()
    {
        var isApt = !IsFolded && _freeInputs <= ManyInputs && !DifferentialGraph.Applies(problem.Graph);
        if (!isApt || Folding.WithoutStableNeurons(problem, _propagator.Bounds) is not { } folded)
        {
            return null;
        }

        var smaller = new Portfolio(folded, region, folded.NewPropagator(), sink)
        {
            Threads = Threads,
            IsMoot = IsMoot,
            IsFolded = true,
            _open = _open,
        };
        return smaller.Solve() is { Verdict: not Verdict.Unknown } result ? result : null;
    }

    private double[] LowerForm(Inequality inequality)
    {
        _propagator.Substitution.Bound([region.ToConstraint(inequality)]);
        return _propagator.Substitution.ReadForm(0);
    }

    /// <summary>The outputs that the unsafe set reads, if they are few of many.</summary>
    private int[]? FewReadOutputs()
    {
        if (problem.Topology.OutputCount < ManyOutputs)
        {
            return null;
        }

        var variables = region.Unsafe.Inequalities().SelectMany(row => row.Summands, (_, summand) => summand.Variable);
        int[] read = [.. variables.Where(variable => variable.IsOutput).Select(variable => variable.Index).Distinct().Order()];
        return 2 * read.Length <= problem.Topology.OutputCount ? read : null;
    }

    private int[][] LiveSums() =>
        _propagator.Bounds.ReadOutputs is null ? _propagator.Relaxed.CopyLive() : Cone.LiveSums(_propagator.Bounds, problem.Topology.Last);

    private SearchContext NewContext() => new(problem, region, _open, sink);

    /// <summary>One round, or a few where steps make the gradient a poor guide.</summary>
    private Result? AttackBriefly(Attack attack)
    {
        var rounds = Array.Exists(problem.Topology.Functions, function => function.HasJumps) ? RoundsOverSteps : 1;
        return attack.Advance(rounds * attack.RoundCost, threads: 1) is { } found ? Result.Violated(found) : null;
    }

    /// <summary>Drops the constraints that the current bounds refute. Null if that leaves something to search for.</summary>
    private Result? DropRefuted()
    {
        var refuted = _propagator.Refuted(_open.Inequalities().Select(region.ToConstraint));
        var left = _open.Replace(row => refuted.Contains(row) ? Formula.False : row);
        if (sink is not null)
        {
            var root = InputSubproblem.Root(_propagator.Bounds, new Goal(region, _open));
            sink.Split(root, left == Formula.False ? [] : [root], new Reason(this, 0));
        }

        _open = left;
        return _open == Formula.False ? Result.Holds()
            : _open != Formula.True ? null
            : problem.Replay(region, region.Box.Centre()) is { } anyPoint ? Result.Violated(anyPoint)
            : Result.Unknown("every input is unsafe, but none can be represented in this arithmetic");
    }

    private Result TakeTurns(SearchContext context)
    {
        var attack = new Attack(context, LiveSums());
        _inputsAreFew = _freeInputs <= FewInputs
            || (_freeInputs <= ManyInputs && _propagator.Bounds.UnstableCount() > NeuronsForEachInput * _freeInputs);
        if (!_inputsAreFew && AttackBriefly(attack) is { } early)
        {
            return early;
        }

        var inputs = _freeInputs <= ManyInputs ? new InputSearch(context, _propagator.Bounds) : null;
        using var neurons = new TighteningSearch(context, _propagator.Bounds);
        using var programs = _inputsAreFew ? null : ProgramSearch.For(context, _propagator.Bounds, _freeInputs);
        var differences = SearchOfDifferences();
        using var ofDifferences = differences as IDisposable;
        var gaveUp = new HashSet<IRegionSearch>();
        for (double turn = FirstTurn, spent = 0; !IsMoot(); spent += turn, turn = Math.Min(2 * turn, LongestTurn))
        {
            problem.Budget.RequireRoom(0);
            var threads = turn > FirstTurn ? Threads() : 1;
            var neuronsRun = !gaveUp.Contains(neurons) && (!_inputsAreFew || spent > InputHeadStart);
            var searches = LeaderFirst(inputs, neuronsRun ? neurons : null, isFirstTurn: spent == 0);
            var reporter = searches[0];
            if (programs is not null && !gaveUp.Contains(programs) && spent > ProgramHeadStart)
            {
                searches = programs.ProvenShare > reporter.ProvenShare ? [programs, .. searches] : [.. searches, programs];
            }

            if (differences is not null && !gaveUp.Contains(differences))
            {
                var leads = _inputsAreFew
                    ? differences.ProvenShare >= reporter.ProvenShare
                    : !(reporter.Progress.Gap < differences.Progress.Gap);
                searches = leads ? [differences, .. searches] : [.. searches, differences];
                reporter = leads ? differences : reporter;
            }

            foreach (var search in searches)
            {
                switch (search.Advance(search == searches[0] ? turn : TrailingShare * turn, threads))
                {
                    case { Verdict: Verdict.Unknown } when search == neurons ? inputs is not null : search != inputs:
                        gaveUp.Add(search);
                        break;
                    case { } result:
                        problem.Budget.Report(search.Progress);
                        return result.Counterexample is { } barely ? Result.Violated(attack.Deepen(barely)) : result;
                }
            }

            problem.Budget.Report(reporter.Progress, reporter.ProvenShare);

            // An attack that has failed for long is unlikely to succeed, so its share falls.
            if (attack.Advance(turn * (spent < 1e10 ? 0.4 : 0.06), threads) is { } found)
            {
                return Result.Violated(found);
            }
        }

        return Result.Unknown("it was no longer needed");
    }

    /// <summary>Null unless the network is two like ones on the same inputs.</summary>
    private IRegionSearch? SearchOfDifferences()
    {
        if (sink is not null || !DifferentialGraph.Applies(problem.Graph))
        {
            return null;
        }

        var restated = problem.Restated(DifferentialGraph.Of(_propagator.Bounds), problem.Linear);
        var propagator = restated.NewPropagator();
        propagator.Bounds.Ball = region.Ball;
        propagator.Workers = _propagator.Workers;
        var context = new SearchContext(restated, region, _open);
        return !DomainSearch.Succeeds(() => propagator.Tightest(region.Box, Coverage.Unstable)) ? null
            : _inputsAreFew ? new InputSearch(context, propagator.Bounds)
            : new TighteningSearch(context, propagator.Bounds);
    }

    /// <summary>The smaller gap leads. With few inputs, splitting them leads unless its gap is four times the other's.</summary>
    private IRegionSearch[] LeaderFirst(InputSearch? inputs, TighteningSearch? neurons, bool isFirstTurn)
    {
        if (inputs is null || neurons is null)
        {
            return [inputs ?? (IRegionSearch)neurons!];
        }

        var (own, other) = (inputs.Progress.Gap, neurons.Progress.Gap);
        var inputsLead = !isFirstTurn && (_inputsAreFew ? !(4 * other < own) : own < other);
        return inputsLead ? [inputs, neurons] : [neurons, inputs];
    }
}
