using Specialized.Activations;
using Specialized.Bounding;
using Specialized.Problems;

namespace Specialized.Search.Neurons;

/// <summary>
/// Tightens neurons' bounds layer by layer, each bound with slopes of its own, which approaches the bound of the triangle LP.
/// Given splits to spend, each bound also gets a small branch-and-bound search, which approaches that of the MILP.
/// </summary>
internal sealed class Tightener(Problem problem, NeuronBounds bounds)
{
    private static readonly Schedule FromScratch = new(Steps: 20, FirstRate: 0.5f, LastRate: 0.03f, StopsAtZero: false);
    private static readonly Schedule FromParent = new(Steps: 5, FirstRate: 0.2f, LastRate: 0.06f, StopsAtZero: false);

    /// <summary>How to climb for a bound with no splits.</summary>
    public Schedule Schedule { get; init; } = FromScratch;

    /// <summary>The bounds, which it tightens in place.</summary>
    public NeuronBounds Bounds => bounds;

    /// <summary>About how many multiply-adds it takes to tighten the undetermined neurons with so many splits each.</summary>
    public double Cost(int splits)
    {
        var (step, below) = (0.0, 0.0);
        for (var layer = 1; layer <= problem.Topology.Last; layer++)
        {
            step += Objectives(layer, Coverage.Undetermined).Length * below;
            below += 16.0 * problem.Topology.Layers[layer].Size + problem.Topology.Layers[layer].Terms.Sum(term => term.Map.Cost);
        }

        return step * (Schedule.Steps + 2.0 * splits * (FromParent.Steps + LaneSolver.OtherSteps));
    }

    /// <summary>The sum, over the undetermined neurons that tightening can reach, of the gap between two parallel lines round them.</summary>
    public double Looseness() => Enumerable.Range(1, problem.Topology.Last).SelectMany(layer => Objectives(layer, Coverage.Undetermined)).Sum(objective =>
    {
        var (lower, upper) = bounds.Sum(objective.Layer, objective.Neuron);
        var (below, above) = problem.Topology.Layers[objective.Layer].Activation.Relax(lower, upper, LowerSlope.Parallel);
        return above.Intercept - below.Intercept;
    });

    /// <summary>Tightens every bound that the coverage names, spending up to so many splits on each.</summary>
    public void Tighten(int splits, Coverage coverage)
    {
        var work = new double[IntervalArithmetic.WorkLength(problem.Topology)];
        for (var layer = 1; layer <= problem.Topology.Last; layer++)
        {
            IntervalArithmetic.Narrow(bounds, layer, work);
            var batches = Objectives(layer, coverage).Chunk(DualAscent.Count).ToArray();
            if (batches.Length == 0)
            {
                continue;
            }

            var space = new SplitSpace(bounds, layer);
            var solvers = new LaneSolver?[problem.Options.Threads];
            Crew.ForEach(solvers.Length, batches.Length, (member, batch) => Tighten(solvers[member] ??= new LaneSolver(problem, space), batches[batch], splits));
        }
    }

    private SumObjective[] Objectives(int layer, Coverage coverage)
    {
        var (_, terms, bias, activation) = problem.Topology.Layers[layer];
        var isWanted = coverage == Coverage.EveryNeuron || (coverage == Coverage.Outputs && layer == problem.Topology.Last);
        return terms is [{ Source: 0 }] ? [] :
        [
            .. Enumerable.Range(0, bias.Length)
                .Where(neuron => isWanted || (bounds.Sum(layer, neuron) is var (lower, upper) && activation.IsUndetermined(lower, upper)))
                .SelectMany(neuron => new SumObjective[] { new(layer, neuron, 1), new(layer, neuron, -1) }),
        ];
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
