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
    /// Bounds a neuron of unknown sign by constants, as the first paper and the survey's equation 8.7c do. Otherwise it is bounded by
    /// the authors' later lines (equations 8.10 and 8.11), which cost the same and leave far fewer boxes to split.
    /// </summary>
    public bool Concretises { get; init; }

    /// <summary>The order in which open boxes are taken.</summary>
    public SearchOrder Order { get; init => field = Options.Defined(value); }

    /// <summary>The most boxes to bound in one input region.</summary>
    public long MaxBoxes { get; init => field = Options.Positive(value); } = 1_000_000_000;

    internal override AlgorithmTraits Traits { get; } = new("reluval", "search and reachability", IsComplete: true) { TakesCurves = true };

    internal override Result Solve(Problem problem) => Findings.Gather(problem, (batch, findings) =>
    {
        var (topology, symbols) = (problem.Topology, new InputSymbols(batch.Region.Box).Count);
        var search = new TreeSearch<Node>(problem, findings, () => new Bisector(problem, batch, symbols, !Concretises, findings).Expand)
        {
            Noun = "boxes",
            MostNodes = MaxBoxes,
            Order = Order,
            NodeBytes = 256 + topology.NeuronCount + 24L * topology.InputCount,
            WorkSpaceBytes = SymbolicIntervals.Bytes(topology, symbols),
        };
        search.Run(new Node(batch.Region.Box, new Phase[topology.NeuronCount], batch.AllCases));
    });

    private sealed record Node(Box Box, Phase[] Phases, ulong OpenCases, Slopes? Slopes = null, int Depth = 0);

    /// <summary>The greatest magnitude of a constraint's derivative along each input, on a box and so on its parts.</summary>
    private sealed record Slopes(Constraint Target, double[] Magnitudes);

    private sealed class Bisector
    {
        private const int BoxesBetweenSamples = 16;
        private const int LevelsBetweenGradients = 4;

        // The smear follows one constraint, so an input that only the others read is split once it is this much wider than the chosen one.
        private const double MostImbalance = 1 << 14;

        private readonly SymbolicIntervals _intervals;
        private readonly SymbolicCheck _check;
        private readonly IntervalGradient _gradient;
        private readonly Findings _findings;
        private readonly Box _whole;
        private Polyhedron _cube;
        private long _count;

        public Bisector(Problem problem, CaseBatch batch, int symbols, bool relaxes, Findings findings)
        {
            _intervals = new SymbolicIntervals(problem, symbols, relaxes);
            _check = new SymbolicCheck(problem, batch, _intervals, findings);
            _gradient = new IntervalGradient(problem.Topology, problem.Rounding);
            (_findings, _whole, _cube) = (findings, batch.Region.Box, Polyhedron.Cube(symbols, []));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Expand(Node node, List<Node> children)
        {
            var (box, symbols) = (node.Box, new InputSymbols(node.Box));
            _cube = _cube.Dimension == symbols.Count ? _cube : Polyhedron.Cube(symbols.Count, []);
            _intervals.Propagate(symbols, node.Phases);
            var open = _check.Narrow(node.OpenCases, box, _cube);
            if (open == 0 || (_count++ % BoxesBetweenSamples == 0 && (_check.Try(symbols.Centre) || _check.TryDeepest(symbols, _cube))))
            {
                return;
            }

            if (_intervals.IsAffine || symbols.Count == 0 || _check.Target is null)
            {
                Settle(open, box, symbols);
                return;
            }

            var slopes = node.Depth % LevelsBetweenGradients > 0 && ReferenceEquals(node.Slopes?.Target, _check.Target)
                ? node.Slopes!
                : SlopesOf(_check.Target);
            var axis = GreatestSmear(symbols, slopes.Magnitudes);
            var (low, high) = (box with { Upper = [.. box.Upper] }, box with { Lower = [.. box.Lower] });
            low.Upper[axis] = high.Lower[axis] =
                Math.Clamp(symbols.Centre[axis], Math.BitIncrement(box.Lower[axis]), Math.BitDecrement(box.Upper[axis]));

            // The half towards which the bound falls goes last, to be taken first; otherwise depth first creeps along the unsafe set's edge.
            (low, high) = _check.TargetForm[symbols.SymbolOf[axis] + 1] > 0 ? (high, low) : (low, high);
            children.Add(new Node(low, [.. node.Phases], open, slopes, node.Depth + 1));
            children.Add(new Node(high, node.Phases, open, slopes, node.Depth + 1));
        }

        /// <summary>Halving cannot tighten these forms, so each open case has a counterexample here or is a tie.</summary>
        private void Settle(ulong open, Box box, InputSymbols symbols)
        {
            for (; open != 0; open &= open - 1)
            {
                _check.Narrow(open & (0 - open), box, _cube);
                if (_check.TryAll(symbols, _cube))
                {
                    return;
                }
            }

            _findings.DoubtTie();
        }

        private Slopes SlopesOf(Constraint target) => new(target, _gradient.Magnitudes(target, _intervals.Derivatives()));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private int GreatestSmear(InputSymbols symbols, double[] slopes)
        {
            double Share(int axis) => symbols.Radius[axis] / (_whole.Upper[axis] - _whole.Lower[axis]);

            var (best, greatest, widest) = (-1, 0.0, -1);
            for (var axis = 0; axis < symbols.Radius.Length; axis++)
            {
                if (symbols.SymbolOf[axis] >= 0)
                {
                    var smear = slopes[axis] * symbols.Radius[axis];
                    (best, greatest) = best < 0 || smear > greatest ? (axis, smear) : (best, greatest);
                    widest = widest < 0 || Share(axis) > Share(widest) ? axis : widest;
                }
            }

            return Share(widest) > MostImbalance * Share(best) ? widest : best;
        }
    }
}
