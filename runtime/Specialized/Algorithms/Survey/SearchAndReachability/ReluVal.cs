using System.Runtime.CompilerServices;

namespace Specialized;

/// <summary>
/// Takes any network and property, and returns a counterexample where there is one.
/// It carries symbolic intervals forward, and halves each box that they leave open across the input of greatest smear.
/// Sound and complete. Wang et al., 2018; section 8.1 of the survey.
/// </summary>
public sealed record ReluVal : Algorithm
{
    /// <summary>
    /// Bounds a neuron of unknown sign by constants, as the first paper and the survey's equation 8.7c do. Otherwise it
    /// is bounded by the authors' later lines (equations 8.10 and 8.11), which cost the same and leave far fewer boxes
    /// to split.
    /// </summary>
    public bool Concretises { get; init; }

    /// <summary>The order in which open boxes are taken.</summary>
    public SearchOrder Order { get; init => field = Options.Defined(value); }

    /// <summary>The most boxes to bound in one input region.</summary>
    public long MaxBoxes { get; init => field = Options.Positive(value); } = 1_000_000_000;

    internal override AlgorithmTraits Traits { get; } =
        new("reluval", "search and reachability", IsComplete: true) { TakesCurves = true };

    internal override Result Solve(Problem problem) => Findings.Gather(problem, (batch, findings) =>
    {
        var topology = problem.Topology;
        var whole = new BoxSubproblem(batch.Region.Box, new Phase[topology.NeuronCount], batch.AllCases);
        var search = new BatchSearch(
            "boxes",
            MaxBoxes,
            BytesEach: 256 + topology.NeuronCount + 24L * topology.InputCount,
            WorkSpaceBytes: SymbolicPass.MostBytes(topology, new InputSymbols(whole.Box).Count),
            Order);
        search.Run(problem, findings, whole, () =>
            new Explorer(problem, batch, problem.NewSymbolicPass(hasConstantRadii: false), relaxes: !Concretises, findings));
    });

    private sealed record BoxSubproblem(Box Box, Phase[] Phases, ulong OpenCases, Slopes? Slopes = null, int Depth = 0) : Subproblem;

    /// <summary>The greatest magnitude of a constraint's derivative along each input, on a box and so on its parts.</summary>
    private sealed record Slopes(Constraint Target, double[] Magnitudes);

    private sealed class Explorer(Problem problem, CaseBatch cases, SymbolicPass pass, bool relaxes, Findings findings)
        : IBounder<BoxSubproblem>, IBrancher<BoxSubproblem>
    {
        private const int BoxesBetweenSamples = 16;
        private const int LevelsBetweenGradients = 4;

        // The smear follows one constraint, so an input that only the others read is split once it is this much wider
        // than the chosen one.
        private const double MostImbalance = 1 << 14;

        private readonly SymbolicIntervals _intervals = new(pass, relaxes);
        private readonly SymbolicCheck _check = new(problem, cases, pass, findings);
        private readonly IntervalGradient _gradient = new(problem.Topology, problem.Rounding);
        private readonly Box _whole = cases.Region.Box;
        private InputSymbols _symbols = new(cases.Region.Box);
        private Polyhedron _cube = Polyhedron.Cube(0, []);
        private ulong _open;
        private long _openCount;

        /// <summary>Halving the last box could tighten its forms.</summary>
        private bool IsLoose => !_intervals.IsAffine && _symbols.Count > 0 && _check.Target is not null;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Bound(ReadOnlySpan<BoxSubproblem> batch, Span<bool> isClosed)
        {
            var box = batch[0].Box;
            _symbols = new InputSymbols(box);
            _cube = _cube.Dimension == _symbols.Count ? _cube : Polyhedron.Cube(_symbols.Count, []);
            _intervals.Propagate(_symbols, batch[0].Phases);
            _open = _check.Narrow(batch[0].OpenCases, box, _cube);
            isClosed[0] = _open == 0 || SampleIsUnsafe() || (!IsLoose && _check.Decides(_open, box, _symbols, _cube));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public bool TryBranch(int lane, BoxSubproblem subproblem, List<BoxSubproblem> parts)
        {
            if (!IsLoose)
            {
                findings.LeaveTie();
                return false;
            }

            var (box, phases, _, slopes, depth) = subproblem;
            if (depth % LevelsBetweenGradients == 0 || !ReferenceEquals(slopes!.Target, _check.Target))
            {
                slopes = new Slopes(_check.Target!, _gradient.Magnitudes(_check.Target!, _intervals.Derivatives()));
            }

            var axis = GreatestSmear(slopes.Magnitudes);
            var inside = new Interval(Math.BitIncrement(box.Lower[axis]), Math.BitDecrement(box.Upper[axis]));
            var (below, above) = box.Cut(axis, inside.Clamp(_symbols.Centre[axis]));

            // The half towards which the bound falls is taken first; otherwise depth first creeps along the unsafe
            // set's edge.
            var (later, sooner) = _check.TargetForm[_symbols.SymbolOf[axis] + 1] > 0 ? (above, below) : (below, above);
            parts.Add(new BoxSubproblem(later, [.. phases], _open, slopes, depth + 1));
            parts.Add(new BoxSubproblem(sooner, phases, _open, slopes, depth + 1));
            return true;
        }

        private bool SampleIsUnsafe() =>
            _openCount++ % BoxesBetweenSamples == 0 && (_check.Try(_symbols.Centre) || _check.TryDeepest(_symbols, _cube));

        /// <summary>An input's smear is its width times the bound on the derivative along it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private int GreatestSmear(double[] slopes)
        {
            double Smear(int axis) => slopes[axis] * _symbols.Radius[axis];
            double Share(int axis) => _symbols.Radius[axis] / _whole.Width(axis);

            int best = -1, widest = -1;
            for (var axis = 0; axis < slopes.Length; axis++)
            {
                if (_symbols.SymbolOf[axis] >= 0)
                {
                    best = best < 0 || Smear(axis) > Smear(best) ? axis : best;
                    widest = widest < 0 || Share(axis) > Share(widest) ? axis : widest;
                }
            }

            // Across a jump the derivative is unbounded, and tells nothing.
            return Share(widest) > MostImbalance * Share(best) || !double.IsFinite(Smear(best)) ? widest : best;
        }
    }
}
