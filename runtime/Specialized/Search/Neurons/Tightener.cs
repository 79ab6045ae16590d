namespace Specialized.Search;

/// <summary>
/// Tightens neurons' bounds layer by layer, each bound with slopes of its own, which approaches the bound of the triangle LP.
/// Given splits to spend, each bound also gets a small branch-and-bound search, which approaches that of the MILP.
/// </summary>
internal sealed class Tightener(Problem problem, NeuronBounds bounds)
{
    // Enough neurons to pay for a work space of their own.
    private const int GroupSize = 128;

    // About what a pass for such a group costs, as a share of a whole one.
    private const double LocalShare = 0.1;

    private static readonly Schedule FromScratch = new(Steps: 20, FirstRate: 0.5f, LastRate: 0.03f, StopsAtZero: false);
    private static readonly Schedule FromParent = new(Steps: 5, FirstRate: 0.2f, LastRate: 0.06f, StopsAtZero: false);

    /// <summary>How to climb for a bound with no splits.</summary>
    public Schedule Schedule { get; init; } = FromScratch;

    /// <summary>The bounds, which it tightens in place.</summary>
    public NeuronBounds Bounds => bounds;

    /// <summary>About how many multiply-adds it takes to tighten the undetermined neurons with so many splits each.</summary>
    public double Cost(int splits)
    {
        var (step, below, live) = (0.0, 0.0, LiveNeurons());
        for (var layer = 1; layer <= problem.Topology.Last; layer++)
        {
            var neurons = Wanted(layer, Coverage.Undetermined, live).Length;
            step += 2 * neurons * below * (IsLocal(layer) ? LocalShare : 1);
            below += 16.0 * problem.Topology.Layers[layer].Size + problem.Topology.Layers[layer].Terms.Sum(term => term.Map.Cost);
        }

        return step * (Schedule.Steps + 2.0 * splits * (FromParent.Steps + LaneSolver.OtherSteps));
    }

    /// <summary>The sum, over the undetermined neurons that tightening can reach, of the gap between two parallel lines round them.</summary>
    public double Looseness()
    {
        var live = LiveNeurons();
        return Enumerable.Range(1, problem.Topology.Last).Sum(layer => Wanted(layer, Coverage.Undetermined, live).Sum(neuron =>
        {
            var (lower, upper) = bounds.Sum(layer, neuron);
            var (below, above) = problem.Topology.Layers[layer].Activation.Relax(lower, upper, LowerSlope.Parallel);
            return above.Intercept - below.Intercept;
        }));
    }

    /// <summary>Tightens every bound that the coverage names, spending up to so many splits on each.</summary>
    public void Tighten(int splits, Coverage coverage)
    {
        var (work, live) = (new double[IntervalArithmetic.WorkLength(problem.Topology)], LiveNeurons());
        for (var layer = 1; layer <= problem.Topology.Last; layer++)
        {
            IntervalArithmetic.Narrow(bounds, layer, work);
            var neurons = Wanted(layer, coverage, live);
            if (IsLocal(layer))
            {
                TightenInGroups(layer, neurons, splits);
            }
            else if (neurons.Length > 0)
            {
                var (space, batches) = (new SplitSpace(bounds, layer, neurons), Batches(layer, neurons));
                var solvers = new LaneSolver?[problem.Options.Threads];
                Crew.ForEach(solvers.Length, batches.Length, (member, batch) => Tighten(solvers[member] ??= new LaneSolver(problem, space), batches[batch], splits));
            }
        }
    }

    private static SumObjective[][] Batches(int layer, int[] neurons) =>
        [.. neurons.SelectMany(neuron => new SumObjective[] { new(layer, neuron, 1), new(layer, neuron, -1) }).Chunk(DualAscent.Count)];

    private int[][] LiveNeurons() => Relevance.LiveNeurons(bounds, problem.Topology.Last);

    /// <summary>A group of the layer's neurons reads only a small part of the layers before it, as in pooling.</summary>
    private bool IsLocal(int layer) => problem.Topology.Layers[layer] is { Size: >= 8 * GroupSize, Terms: var terms }
        && Array.TrueForAll(terms, term => term.Map is SparseMap);

    private int[] Wanted(int layer, Coverage coverage, int[][] live)
    {
        var (_, terms, bias, activation) = problem.Topology.Layers[layer];
        return terms is [{ Source: 0 }] ? []
            : coverage == Coverage.EveryNeuron || (coverage == Coverage.Outputs && layer == problem.Topology.Last) ? [.. Enumerable.Range(0, bias.Length)]
            : Array.FindAll(live[layer], neuron => bounds.Sum(layer, neuron) is var (lower, upper) && activation.IsUndetermined(lower, upper));
    }

    private void TightenInGroups(int layer, int[] neurons, int splits)
    {
        var (groups, before) = (neurons.Chunk(GroupSize).ToArray(), bounds.Clone());
        Crew.ForEach(problem.Options.Threads, groups.Length, (_, group) =>
        {
            var solver = new LaneSolver(problem, new SplitSpace(before, layer, groups[group]));
            Array.ForEach(Batches(layer, groups[group]), batch => Tighten(solver, batch, splits));
        });
    }

    private void Tighten(LaneSolver solver, SumObjective[] objectives, int splits)
    {
        // The parts of each objective's problem, worst first; those that cannot be split stay in as they are.
        var leaves = Array.ConvertAll(objectives, _ => new PriorityQueue<(Subproblem Below, Subproblem Above)?, double>());
        var batch = objectives.Select((objective, index) => (Owner: index, Part: new Subproblem(objective) { Bound = Known(objective) })).ToList();
        for (var round = 0; batch.Count > 0; round++)
        {
            foreach (var some in batch.Chunk(DualAscent.Count))
            {
                solver.Solve(Array.ConvertAll(some, item => item.Part), round == 0 ? Schedule : FromParent, certifiesAll: true);
                for (var lane = 0; lane < some.Length; lane++)
                {
                    leaves[some[lane].Owner].Enqueue(round < splits ? solver.Divide(lane) : null, solver.Proven(lane));
                }
            }

            batch.Clear();
            for (var owner = 0; owner < objectives.Length; owner++)
            {
                leaves[owner].TryPeek(out _, out var least);
                Record(objectives[owner], least);
            }

            for (var owner = 0; owner < objectives.Length && round < splits; owner++)
            {
                var (layer, neuron, _) = objectives[owner];
                var (lower, upper) = bounds.Sum(layer, neuron);
                if (problem.Topology.Layers[layer].Activation.IsUndetermined(lower, upper) && leaves[owner].Peek() is var (below, above))
                {
                    leaves[owner].Dequeue();
                    batch.AddRange([(owner, below), (owner, above)]);
                }
            }
        }
    }

    private double Known(SumObjective objective) =>
        bounds.Sum(objective.Layer, objective.Neuron) is var (lower, upper) && objective.Sign > 0 ? lower : -upper;

    private void Record(SumObjective objective, double least)
    {
        if (least > Known(objective))
        {
            (objective.Sign > 0 ? bounds.Lower : bounds.Upper)[problem.Topology.Offsets[objective.Layer] + objective.Neuron] = objective.Sign * least;
        }
    }
}
