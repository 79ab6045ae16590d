namespace Specialized.Algorithms;

/// <summary>Makes one variable of the inputs of several runs that a property asserts to be equal.</summary>
internal static class TiedInputs
{
    public static Problem Restate(Problem problem)
    {
        if (problem.Graph.Runs is [] || Variables(problem.Linear) is var variables && variables.Max() == variables.Length - 1)
        {
            return problem;
        }

        Variable Renamed(Variable variable) => variable.IsOutput ? variable : Variable.Input(variables[variable.Index]);
        var specification = problem.Linear with
        {
            InputCount = variables.Max() + 1,
            Unsafe = problem.Linear.Unsafe.Renamed(Renamed),
            Products = Array.ConvertAll(problem.Linear.Products, product => product.Renamed(Renamed)),
        };
        var graph = JoinedGraph.Of(Array.ConvertAll(problem.Graph.Runs, run => run.Graph), specification.InputCount, variables);
        return problem.Restated(graph, specification, point => point.Gather(variables));
    }

    /// <summary>The pairs of inputs for which the whole unsafe set has Lesser ≤ Greater.</summary>
    public static HashSet<(int Lesser, int Greater)> Orders(Specification specification) =>
    [
        .. from row in Region.InputRows(specification.Unsafe)
           where row is { Summands: [var a, var b], Constant.Sign: >= 0 } && a.Coefficient == -b.Coefficient
           let lesser = row.Summands[0].Coefficient.Sign > 0 ? 0 : 1
           select (row.Summands[lesser].Variable.Index, row.Summands[1 - lesser].Variable.Index),
    ];

    /// <summary>For each input, its variable. They are numbered in the order of their first inputs.</summary>
    private static int[] Variables(Specification specification)
    {
        var orders = Orders(specification);
        var ties = orders.Where(order => orders.Contains((order.Greater, order.Lesser))).ToLookup(tie => tie.Lesser, tie => tie.Greater);
        var variables = new int[specification.InputCount];
        Array.Fill(variables, -1);
        for (int input = 0, count = 0; input < variables.Length; input++)
        {
            var waiting = new Stack<int>(variables[input] < 0 ? [input] : []);
            count += waiting.Count;
            while (waiting.TryPop(out var tied))
            {
                variables[tied] = count - 1;
                foreach (var other in ties[tied].Where(other => variables[other] < 0))
                {
                    waiting.Push(other);
                }
            }
        }

        return variables;
    }
}
