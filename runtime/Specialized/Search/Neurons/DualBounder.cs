using System.Runtime.InteropServices;

namespace Specialized.Search;

/// <summary>An objective under some splits of neurons.</summary>
internal sealed record NeuronSubproblem(DualProblem Dual) : Subproblem;

/// <summary>Bounds a batch of subproblems by dual ascent, and proves the bounds that matter. One thread's work space.</summary>
internal sealed class DualBounder(NetworkStatus status, CancellationToken cancellation) : IExplainer
{
    /// <summary>Certifying and dividing a batch cost about as much as this many steps of ascent.</summary>
    public const int OtherSteps = 5;

    private readonly double[] _proven = new double[DualAscent.Count];
    private readonly List<int> _promising = [];

    public DualAscent Ascent { get; } = new(status);

    private Certifier Certifier => field ??= new Certifier(Ascent);

    /// <summary>Returns a lower bound for each lane that accounts for all rounding.</summary>
    /// <param name="batch">Up to 16 problems, whose objectives are of one kind.</param>
    /// <param name="schedule">How to climb. If it stops at zero, only bounds that look positive are proven, and the rest are −∞.</param>
    public ReadOnlySpan<double> Solve(DualProblem[] batch, Schedule schedule)
    {
        Ascent.Climb(batch, schedule, cancellation);
        _promising.Clear();
        _promising.AddRange(Enumerable.Range(0, batch.Length).Where(lane => !schedule.StopsAtZero || Ascent.Bound(lane) > 0));
        Array.Fill(_proven, double.NegativeInfinity);
        Certifier.Certify(CollectionsMarshal.AsSpan(_promising), _proven);
        return _proven.AsSpan(0, batch.Length);
    }

    public ReadOnlySpan<double> Solve(ReadOnlySpan<NeuronSubproblem> batch, Schedule schedule) =>
        Solve(Array.ConvertAll(batch.ToArray(), subproblem => subproblem.Dual), schedule);

    public Evidence? Explain(int lane)
    {
        var status = Ascent.Status;
        var multipliers =
            from layer in Enumerable.Range(1, status.Top)
            where Ascent.IsRelaxed(layer)
            from sum in status.Layers[layer].Unstable
            select (status.Topology.Offsets[layer] + sum, Ascent.Coefficients(layer)[sum * DualAscent.Count + lane]);
        return _promising.Contains(lane)
            ? new DualEvidence(status.Bounds, multipliers.ToDictionary(), Ascent.Objectives.Weights(lane))
            : null;
    }
}
