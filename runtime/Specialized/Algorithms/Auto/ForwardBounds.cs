namespace Specialized.Algorithms;

/// <summary>
/// With few free inputs, a zonotope bounds a large network for one evaluation for each of them and for each unstable neuron,
/// where substitution takes a pass for every few neurons.
/// </summary>
internal static class ForwardBounds
{
    // There are this many neurons or more for each symbol.
    private const int NeuronsForEachSymbol = 256;

    /// <summary>Null where it does not apply, overflows, or does not fit in memory.</summary>
    public static NeuronBounds? Of(Problem problem, Box box)
    {
        var inputs = new InputSymbols(box);
        var mostSymbols = problem.Topology.NeuronCount / NeuronsForEachSymbol;
        if (problem.Arithmetic != Arithmetic.Real || inputs.Count > mostSymbols)
        {
            return null;
        }

        var pass = problem.NewSymbolicPass(hasConstantRadii: true);
        pass.Norms = new ErrorNorms(problem.Topology, inputs, problem.Cancellation);
        var zonotope = new JoinedStar(pass, inputs, isPolytope: false) { MostSymbols = mostSymbols };
        return DomainSearch.Succeeds(() => zonotope.Propagate(conditions: [])) ? pass.Bounds(box) : null;
    }
}
