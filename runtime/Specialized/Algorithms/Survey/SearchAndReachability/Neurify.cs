using System.Numerics.Tensors;

namespace Specialized;

/// <summary>
/// Takes a piecewise-linear network and any property, and returns a counterexample where there is one.
/// It carries relaxed symbolic intervals forward over a polytope of inputs, and cuts each polytope that they leave open on the two
/// forms of the neuron of greatest influence. A polytope that is still open with every neuron cut is decided with exact stars.
/// Sound and complete. Wang et al., 2018; section 8.2 of the survey.
/// </summary>
public sealed record Neurify : Algorithm
{
    /// <summary>The order in which open polytopes are taken.</summary>
    public SearchOrder Order { get; init => field = Options.Defined(value); }

    /// <summary>The most polytopes to bound in one input region.</summary>
    public long MaxPolytopes { get; init => field = Options.Positive(value); } = 100_000_000;

    internal override AlgorithmTraits Traits { get; } = new("neurify", "search and reachability", IsComplete: true);

    internal override Result Solve(Problem problem) => Findings.Gather(problem, (batch, findings) =>
    {
        var (topology, symbols) = (problem.Topology, new InputSymbols(batch.Region.Box));
        var workSpace = SymbolicIntervals.Bytes(topology, symbols.Count);
        var inputs = AffineForms.Inputs(symbols);
        var search = new TreeSearch<Node>(problem, findings, () => new Refiner(problem, batch, symbols, inputs, findings).Expand)
        {
            Noun = "polytopes",
            MostNodes = MaxPolytopes,
            Order = Order,
            NodeBytes = 1024 + 8L * topology.NeuronCount + 32L * symbols.Count,
            WorkSpaceBytes = workSpace,
        };
        search.Run(new Node(OutputStar.InputDomain(batch.Region, inputs, problem.Rounding.Gamma), new Phase[topology.NeuronCount], batch.AllCases));
    });

    private sealed record Node(Polyhedron Domain, Phase[] Phases, ulong OpenCases, PartialStar? Star = null);

    private sealed class Refiner
    {
        private readonly Problem _problem;
        private readonly Box _box;
        private readonly InputSymbols _symbols;
        private readonly AffineForms _inputs;
        private readonly DualSimplex _simplex;
        private readonly SymbolicIntervals _intervals;
        private readonly SymbolicCheck _check;
        private readonly IntervalGradient _gradient;
        private readonly StarSplitter _stars;

        public Refiner(Problem problem, CaseBatch batch, InputSymbols symbols, AffineForms inputs, Findings findings)
        {
            (_problem, _box, _symbols, _inputs) = (problem, batch.Region.Box, symbols, inputs);
            _simplex = new DualSimplex(problem.Cancellation);
            _intervals = new SymbolicIntervals(problem, symbols.Count, relaxes: true);
            _check = new SymbolicCheck(problem, batch, _intervals, findings);
            _gradient = new IntervalGradient(problem.Topology, problem.Rounding);
            _stars = new StarSplitter(problem, batch, symbols, findings);
        }

        public void Expand(Node node, List<Node> children)
        {
            if (node.Star is not null)
            {
                var stars = new List<PartialStar>();
                _stars.Advance(node.Star, stars);
                children.AddRange(stars.Select(star => node with { Star = star }));
                return;
            }

            if (!_simplex.LoadContracted(node.Domain))
            {
                return;
            }

            _intervals.Propagate(_symbols, node.Phases, _simplex);
            node = node with { Domain = _simplex.Domain, OpenCases = _check.Narrow(node.OpenCases, _box, _simplex.Domain) };
            if (node.OpenCases == 0 || _check.TryDeepest(_symbols, node.Domain))
            {
                return;
            }

            if (MostInfluential(node.Phases) is var (layer, neuron))
            {
                Cut(node, layer, neuron, children);
            }
            else
            {
                children.Add(node with { Star = PartialStar.Start(_problem.Topology, _inputs, node.Domain) });
            }
        }

        private (int Layer, int Neuron)? MostInfluential(Phase[] phases)
        {
            if (_check.Target is null)
            {
                return null;
            }

            _gradient.Compute(_check.Target, _intervals.Derivatives());
            var (topology, best, greatest) = (_problem.Topology, default((int, int)?), 0.0);
            for (var layer = 1; layer <= topology.Last; layer++)
            {
                for (var at = topology.Offsets[layer]; topology.Layers[layer].Activation.IsRectifier && at < topology.Offsets[layer + 1]; at++)
                {
                    var influence = _gradient[at].Magnitude * _intervals.Sum(at).Upper;
                    if (phases[at] == Phase.Open && (best is null || influence > greatest))
                    {
                        (best, greatest) = ((layer, at - topology.Offsets[layer]), influence);
                    }
                }
            }

            return best;
        }

        private void Cut(Node node, int layer, int neuron, List<Node> children)
        {
            void Add(Phase phase, params ReadOnlySpan<double[]> rows)
            {
                Phase[] phases = [.. node.Phases];
                phases[_problem.Topology.Offsets[layer] + neuron] = phase;
                children.Add(node with { Domain = node.Domain with { Rows = [.. node.Domain.Rows, .. rows] }, Phases = phases });
            }

            var (lower, upper) = _intervals.SumForms(layer, neuron);
            if (TensorPrimitives.Distance<double>(lower, upper) <= 1e-7 * TensorPrimitives.Norm<double>(lower))
            {
                // The forms differ by rounding alone, so the part between them is too thin to be worth a node.
                Add(Phase.Split, lower);
            }
            else
            {
                Add(Phase.Split, lower, Polyhedron.Negated(upper));
                Add(Phase.Inactive, upper);
            }

            Add(Phase.Active, Polyhedron.Negated(lower));
        }
    }
}
