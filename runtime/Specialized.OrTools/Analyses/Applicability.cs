namespace Specialized.OrTools;

internal static class Applicability
{
    /// <summary>Refuses what an exact analysis by mixed-integer programs cannot take.</summary>
    /// <exception cref="NotApplicableException">With the reason.</exception>
    public static void Check(Problem problem, string name, bool readsOutputValues)
    {
        var curved = Array.Find(problem.Graph.Layers, layer => !layer.Activation.IsPiecewiseLinear);
        var objection = problem.Arithmetic == Arithmetic.Float32 ? "it reasons over the reals only; ask for real arithmetic."
            : curved is not null ? $"it needs piecewise-linear activations, and layer '{curved.Name}' is {curved.Activation.Kind}."
            : readsOutputValues && problem.Graph.EndsInSoftmax ? "the network ends in a softmax, which is not piecewise linear; export it without."
            : null;
        if (objection is not null)
        {
            throw new NotApplicableException(name, objection);
        }
    }
}
