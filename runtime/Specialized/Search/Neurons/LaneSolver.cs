using System.Runtime.InteropServices;

namespace Specialized.Search;

/// <summary>One thread's means of bounding a batch of subproblems, and of dividing them.</summary>
internal sealed class LaneSolver
{
    /// <summary>Certifying and dividing a batch cost about as much as this many steps of ascent.</summary>
    public const int OtherSteps = 5;

    private readonly Problem _problem;
    private readonly Certifier _certifier;
    private readonly SplitChooser _chooser;
    private readonly double[] _proven = new double[DualAscent.Count];
    private readonly Choice[] _choices = new Choice[DualAscent.Count];
    private readonly List<int> _promising = [];
    private Subproblem[] _batch = [];
    private bool _hasChoices;
    private bool _certifiesAll;

    public LaneSolver(Problem problem, SplitSpace space)
    {
        (_problem, Ascent) = (problem, new DualAscent(space));
        (_certifier, _chooser) = (new Certifier(Ascent), new SplitChooser(Ascent));
    }

    public DualAscent Ascent { get; }

    /// <param name="batch">Up to 16 subproblems, whose objectives are of one kind.</param>
    /// <param name="schedule">How to climb.</param>
    /// <param name="certifiesAll">Proves every lane's bound, and takes each subproblem's own as proven; otherwise only positive ones are proven.</param>
    public void Solve(Subproblem[] batch, Schedule schedule, bool certifiesAll)
    {
        _problem.ThrowIfStopped();
        (_batch, _hasChoices, _certifiesAll) = (batch, false, certifiesAll);
        Ascent.Climb(batch, schedule, _problem.Cancellation);
        _promising.Clear();
        for (var lane = 0; lane < batch.Length; lane++)
        {
            _proven[lane] = double.NegativeInfinity;
            if (certifiesAll || Ascent.Bound(lane) > 0)
            {
                _promising.Add(lane);
            }
        }

        _certifier.Certify(batch, CollectionsMarshal.AsSpan(_promising), _proven);
    }

    /// <summary>A lower bound on a lane's objective that accounts for all rounding.</summary>
    public double Proven(int lane) => _certifiesAll ? Math.Max(_proven[lane], _batch[lane].Bound) : _proven[lane];

    /// <summary>A lane's two parts, or null where nothing is left to split.</summary>
    public (Subproblem Below, Subproblem Above)? Divide(int lane)
    {
        if (!_hasChoices)
        {
            _chooser.Choose(_choices);
            _hasChoices = true;
        }

        var bound = _certifiesAll ? Proven(lane) : Math.Min(double.MaxNumber(Ascent.Best(lane), _batch[lane].Bound), 0);
        return _choices[lane].Layer == 0 ? null : Ascent.Divide(lane, _batch[lane], _choices[lane], bound);
    }
}
