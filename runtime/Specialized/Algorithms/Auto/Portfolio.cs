using System.Diagnostics.CodeAnalysis;

namespace Specialized.Algorithms;

/// <summary>
/// Decides one region by giving turns to the attack and to the two kinds of splitting. Turns are measured in multiply-adds, not seconds,
/// so that one thread repeats itself exactly.
/// </summary>
internal sealed class Portfolio(Problem problem, Region region)
{
    private const double FirstTurn = 4e6;
    private const double LongestTurn = 8e9;

    // Halving every axis once takes 2^n boxes, so input splitting leads only where n is small, and is not tried where it is large.
    private const int FewInputs = 12;
    private const int ManyInputs = 64;
    private const double InputHeadStart = 3e10;
    private const double TrailingShare = 0.12;

    private readonly BoundPropagator _propagator = new(problem.Topology, problem.Rounding) { Cancellation = problem.Cancellation };
    private readonly int _freeInputs = FreeInputs(region.Box);
    private Formula _open = region.Unsafe;

    public Result Solve()
    {
        // Substitution costs a pass for every few neurons, so on a large network intervals and an attack go first.
        if (problem.Topology.NeuronCount > 4000)
        {
            _propagator.Intervals(region.Box);
            if (IsSettled(out var early) || (early = AttackFirst(NewAttack())) is not null)
            {
                return early;
            }
        }

        _propagator.Tightest(region.Box, Coverage.Undetermined);
        return IsSettled(out var result) ? result : TakeTurns(NewAttack());
    }

    private static int FreeInputs(Box box)
    {
        var (widest, count) = (0.0, 0);
        for (var axis = 0; axis < box.Dimension; axis++)
        {
            widest = Math.Max(widest, box.Upper[axis] - box.Lower[axis]);
        }

        for (var axis = 0; axis < box.Dimension; axis++)
        {
            count += box.Upper[axis] - box.Lower[axis] > 1e-9 * widest ? 1 : 0;
        }

        return count;
    }

    private Attack NewAttack() => new(problem, region, new Goal(region, _open), _propagator.Relaxed);

    private Result? AttackFirst(Attack attack) => attack.Advance(attack.RoundCost, problem.Options.Threads) is { } found ? Result.Violated(found) : null;

    /// <summary>Drops the constraints that the current bounds refute, and sees whether that leaves anything to search for.</summary>
    private bool IsSettled([NotNullWhen(true)] out Result? result)
    {
        var refuted = _propagator.Refuted([.. _open.Inequalities().Select(region.ToConstraint)]);
        _open = _open.Replace(row => refuted.Contains(row) ? Formula.False : row);
        result = _open == Formula.False ? Result.Holds()
            : _open != Formula.True ? null
            : problem.Replay(region, region.Box.Centre()) is { } anyPoint ? Result.Violated(anyPoint)
            : Result.Unknown("every input is unsafe, but none can be represented in this arithmetic");
        return result is not null;
    }

    private Result TakeTurns(Attack attack)
    {
        if (_freeInputs > FewInputs && AttackFirst(attack) is { } early)
        {
            return early;
        }

        var inputs = _freeInputs <= ManyInputs ? new InputSearch(problem, region, attack.Goal, _propagator.Bounds, attack.Suspects) : null;
        using var neurons = new NeuronCampaign(problem, region, _open, _propagator.Bounds, attack.Suspects);
        var neuronsGaveUp = false;
        for (var (turn, spent) = (FirstTurn, 0.0); ; spent += turn, turn = Math.Min(2 * turn, LongestTurn))
        {
            var threads = turn > FirstTurn ? problem.Options.Threads : 1;
            var neuronsRun = !neuronsGaveUp && (_freeInputs > FewInputs || spent > InputHeadStart);
            var inputsLead = inputs is not null && (!neuronsRun || (spent > 0 && IsAhead(inputs, neurons)));
            ISearch leader = inputsLead ? inputs! : neurons;
            ISearch? trailer = inputsLead ? (neuronsRun ? neurons : null) : inputs;
            foreach (var (search, effort) in (ReadOnlySpan<(ISearch?, double)>)[(leader, turn), (trailer, TrailingShare * turn)])
            {
                switch (search?.Advance(effort, threads))
                {
                    case { Verdict: Verdict.Unknown } when search == neurons && inputs is not null:
                        neuronsGaveUp = true;
                        break;
                    case { } result:
                        problem.Budget.Report(search.Progress);
                        return result.Counterexample is { } barely ? Result.Violated(attack.Deepen(barely)) : result;
                }
            }

            problem.Budget.Report(leader.Progress);

            // An attack that has failed for long is unlikely to succeed, so its share falls.
            if (attack.Advance(turn * (spent < 1e10 ? 0.4 : 0.06), threads) is { } found)
            {
                return Result.Violated(found);
            }
        }
    }

    private bool IsAhead(InputSearch inputs, NeuronCampaign neurons) =>
        (inputs.Progress.Gap, neurons.Progress.Gap) is var (own, other) && (_freeInputs <= FewInputs ? !(4 * other < own) : own < other);
}
