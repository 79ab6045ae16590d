namespace Specialized.Formats;

internal static class NodeOrder
{
    /// <summary>The nodes that the <paramref name="wanted"/> tensors depend on, each after those that it reads.</summary>
    public static List<OnnxNode> Of(string file, List<OnnxNode> nodes, string[] wanted, HashSet<string> given)
    {
        var producers = new Dictionary<string, OnnxNode>();
        foreach (var node in nodes)
        {
            foreach (var name in node.Outputs.Where(name => name.Length > 0))
            {
                producers[name] = given.Contains(name) || producers.ContainsKey(name)
                    ? throw new InputException(file, node.Place, $"the tensor {InputFile.Quote(name)} is defined twice")
                    : node;
            }
        }

        var order = new List<OnnxNode>();
        var isFinished = new Dictionary<OnnxNode, bool>();
        var path = new Stack<Visit>();

        void Reach(string name, OnnxNode? reader)
        {
            if (given.Contains(name))
            {
                return;
            }

            if (!producers.TryGetValue(name, out var producer))
            {
                throw new InputException(file, reader?.Place, $"the network has no tensor named {InputFile.Quote(name)}");
            }

            if (!isFinished.TryGetValue(producer, out var finished))
            {
                isFinished[producer] = false;
                path.Push(new Visit(producer));
            }
            else if (!finished)
            {
                throw new InputException(file, producer.Place, "it depends on its own output");
            }
        }

        foreach (var name in wanted)
        {
            Reach(name, reader: null);
            while (path.Count > 0)
            {
                var visit = path.Peek();
                if (visit.NextInput == visit.Node.Inputs.Count)
                {
                    isFinished[visit.Node] = true;
                    order.Add(path.Pop().Node);
                }
                else if (visit.Node.Inputs[visit.NextInput++] is { Length: > 0 } input)
                {
                    Reach(input, visit.Node);
                }
            }
        }

        return order;
    }

    private sealed class Visit(OnnxNode node)
    {
        public OnnxNode Node { get; } = node;

        public int NextInput { get; set; }
    }
}
