using System.Runtime.CompilerServices;

namespace Specialized.Problems;

/// <summary>Writes a final softmax as layers, for the properties that its scores do not decide.</summary>
internal static class ExplicitSoftmax
{
    // Weak, so that it keeps no network alive.
    private static readonly ConditionalWeakTable<Topology, Topology?[]> Extended = [];

    /// <summary>The topology whose last layer the property is to be decided on.</summary>
    public static Topology For(Topology network, Specification specification, Arithmetic arithmetic)
    {
        if (!network.Graph.EndsInSoftmax || ScoresDecide(specification, arithmetic))
        {
            return network;
        }

        return Of(network, arithmetic);
    }

    /// <summary>The network with its final softmax as layers.</summary>
    public static Topology Of(Topology network, Arithmetic arithmetic) =>
        Extended.GetOrAdd(network, static _ => new Topology?[2])[(int)arithmetic] ??= Extend(network, arithmetic);

    // Assertions that round may read an output that their exact form cancels or never reaches.
    public static bool ScoresDecide(Specification specification, Arithmetic arithmetic) =>
        (arithmetic == Arithmetic.Real || specification.InFloat32 is null)
        && specification.Products is []
        && specification.Unsafe.Inequalities().All(row => ScoresDecide(row, arithmetic));

    // A softmax keeps the order of its scores, but in float32 it can round unequal ones to equal outputs.
    private static bool ScoresDecide(Inequality row, Arithmetic arithmetic) =>
        row.Summands.All(summand => !summand.Variable.IsOutput)
        || (arithmetic == Arithmetic.Real
            && row is { Summands: [{ Variable.IsOutput: true } first, { Variable.IsOutput: true } second], Constant.Sign: 0 }
            && first.Coefficient == -second.Coefficient);

    private static Topology Extend(Topology network, Arithmetic arithmetic)
    {
        // Forward does not compute these layers. It is within this error of their exact values, which their bounds
        // hold.
        var error = arithmetic == Arithmetic.Float32 ? OutputIntervals.Float32SoftmaxError(network.OutputCount) : 0;
        var graph = Softmaxes.Appended(network.Graph, error);
        return new Topology(graph, new JoinedKernels(graph, [network])) { Name = network.Name };
    }
}
