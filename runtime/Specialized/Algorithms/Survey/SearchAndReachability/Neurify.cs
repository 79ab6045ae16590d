using System.Numerics.Tensors;

namespace Specialized;

/// <summary>
/// Takes a piecewise-linear network and any property, and returns a counterexample where there is one. It carries
/// relaxed symbolic intervals forward over a polytope of inputs, and cuts each polytope that they leave open on the two
/// forms of the neuron of greatest influence. A polytope that is still open with every neuron cut is decided with exact
/// stars. Sound and complete. Wang et al., 2018; section 8.2 of the survey.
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
        var topology = problem.Topology;
        var symbols = new InputSymbols(batch.Region.Box);
        Subproblem whole = new Polytope(symbols.Domain(batch.Region.InputConstraints), new Phase[topology.NeuronCount], batch.AllCases);
        var search = new BatchSearch(
            "polytopes",
            MaxPolytopes,
            BytesEach: 1024 + 8L * topology.NeuronCount + 32L * symbols.Count,
            WorkSpaceBytes: SymbolicPass.MostBytes(topology, symbols.Count),
            Order);
        search.Run(problem, findings, whole, () =>
            new Explorer(problem, batch, symbols, problem.NewSymbolicPass(hasConstantRadii: false), findings));
    });

    private sealed record Polytope(Polyhedron Domain, Phase[] Phases, ulong OpenCases) : Subproblem;

    /// <summary>Its subproblems are polytopes, and then stars.</summary>
    private sealed class Explorer(Problem problem, CaseBatch cases, InputSymbols symbols, SymbolicPass pass, Findings findings)
        : IBounder<Subproblem>, IBrancher<Subproblem>
    {
        private readonly Topology _topology = problem.Topology;
        private readonly DualSimplex _simplex = new(problem.Cancellation);
        private readonly SymbolicIntervals _intervals = new(pass, relaxes: true);
        private readonly SymbolicCheck _check = new(problem, cases, pass, findings);
        private readonly IntervalGradient _gradient = new(problem.Topology, problem.Rounding);
        private ulong _open;

        private StarExplorer Stars => field ??= new StarExplorer(problem, cases, symbols, findings);

        public void Bound(ReadOnlySpan<Subproblem> batch, Span<bool> isClosed) =>
            isClosed[0] = batch[0] is Polytope polytope ? Closes(polytope) : Stars.Closes((StarSubproblem)batch[0]);

        public bool TryBranch(int lane, Subproblem subproblem, List<Subproblem> parts)
        {
            if (subproblem is StarSubproblem star)
            {
                return Stars.TryCut(star, parts.Add);
            }

            parts.AddRange(MostInfluential() is var (layer, neuron)
                ? Cut(layer, neuron)
                : [new StarSubproblem(_simplex.Domain, _open, Finished: [], Begun: [])]);
            return true;
        }

        private bool Closes(Polytope polytope)
        {
            if (!_simplex.LoadContracted(polytope.Domain))
            {
                return true;
            }

            _intervals.Propagate(symbols, polytope.Phases, _simplex);
            _open = _check.Narrow(polytope.OpenCases, cases.Region.Box, _simplex.Domain);
            return _open == 0 || _check.TryDeepest(symbols, _simplex.Domain);
        }

        /// <summary>Of the rectifiers not yet cut, the one with the greatest |∂target/∂value|·(its greatest value).</summary>
        private (int Layer, int Neuron)? MostInfluential()
        {
            if (_check.Target is null)
            {
                return null;
            }

            _gradient.Compute(_check.Target, _intervals.Derivatives());
            (int, int)? best = null;
            var greatest = 0.0;
            for (var layer = 1; layer <= _topology.Last; layer++)
            {
                foreach (var neuron in _topology.Functions[layer].IsRectifier ? pass[layer].Live : [])
                {
                    var flat = _topology.Offsets[layer] + neuron;
                    var influence = _gradient[flat].Magnitude * pass[layer].Ranges[neuron].Sum.Upper;
                    if (pass.Phases[flat] == Phase.Unstable && (best is null || influence > greatest))
                    {
                        (best, greatest) = ((layer, neuron), influence);
                    }
                }
            }

            return best;
        }

        /// <summary>
        /// Between the sum's two forms, where the upper one is at most zero, and where the lower one is at least zero.
        /// </summary>
        private Subproblem[] Cut(int layer, int neuron)
        {
            double[] LowerForm(int sign) => pass.LowerForm(
                SymbolicRow.OfSums(_topology, problem.Rounding, layer, Vectors.Axis(_topology.SumCount(layer), neuron, sign)));

            Polytope Part(Phase phase, params ReadOnlySpan<double[]> rows)
            {
                Phase[] phases = [.. pass.Phases];
                phases[_topology.Offsets[layer] + neuron] = phase;
                return new Polytope(_simplex.Domain with { Rows = [.. _simplex.Domain.Rows, .. rows] }, phases, _open);
            }

            var (lower, upper) = (LowerForm(1), Polyhedron.Negated(LowerForm(-1)));
            var active = Part(Phase.Active, Polyhedron.Negated(lower));

            // Where the forms differ by rounding alone, the part between them is too thin to be worth a polytope.
            return TensorPrimitives.Distance<double>(lower, upper) <= 1e-7 * TensorPrimitives.Norm<double>(lower)
                ? [Part(Phase.Split, lower), active]
                : [Part(Phase.Split, lower, Polyhedron.Negated(upper)), Part(Phase.Inactive, upper), active];
        }
    }
}
