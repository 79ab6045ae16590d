namespace Specialized.OrTools;

internal static class Applicability
{
    /// <summary>Refuses what an exact analysis by mixed-integer programs cannot take.</summary>
    /// <exception cref="NotApplicableException">With the reason.</exception>
    public static void Check(Problem problem, string name, bool readsOutputValues)
    {
        var objection = problem.Arithmetic == Arithmetic.Float32 ? "it reasons over the reals only; ask for real arithmetic."
            : problem.Specification is not { Products: [], Ball: null } ? "it takes linear assertions only; use auto."
            : Algorithm.ObjectionToCurves(problem.Graph) is { } curved ? curved
            : readsOutputValues && problem.Graph.EndsInSoftmax
                ? "the network ends in a softmax, which is not piecewise linear; export it without."
            : null;
        if (objection is not null)
        {
            throw new NotApplicableException(name, objection);
        }
    }
}
