namespace Specialized.Formats;

/// <summary>Puts the nodes of a model's own functions in the place of their calls.</summary>
internal sealed class LocalFunctions
{
    // Nodes with many inputs and attributes count for more than their number.
    private const int MostNames = 16 * Limits.Nodes;

    private readonly string _file;
    private readonly Dictionary<(string Domain, string Name, string Overload), OnnxFunction> _functions = [];
    private readonly HashSet<string> _taken;
    private readonly HashSet<OnnxFunction> _open = [];
    private readonly List<OnnxNode> _nodes = [];
    private long _copiedNodes;
    private long _copiedNames;
    private int _newNames;

    private LocalFunctions(string file, OnnxModel model, HashSet<string> given)
    {
        _file = file;
        _taken = [.. given, .. model.Nodes.SelectMany(node => node.Inputs.Concat(node.Outputs))];
        foreach (var function in model.Functions)
        {
            var key = (function.Domain, function.Name, function.Overload);
            NodeContext.Require(!_functions.ContainsKey(key), $"the function {InputFile.Quote(function.Name)} is defined twice");
            _functions[key] = function;
        }
    }

    /// <summary>What <see cref="NodeOrder.Of"/> gives, with no calls left.</summary>
    public static List<OnnxNode> Inline(string file, OnnxModel model, string[] wanted, HashSet<string> given)
    {
        var nodes = NodeOrder.Of(file, model.Nodes, wanted, given);
        if (model.Functions.Count == 0)
        {
            return nodes;
        }

        var inlining = new LocalFunctions(file, model, given);
        inlining.Add(nodes, wanted);
        return NodeOrder.Of(file, inlining._nodes, wanted, given);
    }

    private void Add(List<OnnxNode> nodes, string[] wanted)
    {
        HashSet<string> read = [.. nodes.SelectMany(node => node.Inputs), .. wanted];
        read.Remove("");
        foreach (var node in nodes)
        {
            if (!OnnxOperators.Has(node.QualifiedOperator)
                && _functions.TryGetValue((node.Domain, node.Operator, node.Overload), out var function))
            {
                AddCall(node, function, [.. node.Outputs.Where(read.Contains)]);
            }
            else
            {
                _nodes.Add(node);
            }
        }
    }

    private void AddCall(OnnxNode call, OnnxFunction function, string[] wanted)
    {
        _copiedNodes += function.Nodes.Count + call.Outputs.Count;
        _copiedNames += function.Inputs.Count
            + function.Nodes.Sum(node => (long)node.Inputs.Count + node.Outputs.Count + node.Attributes.Count);
        var fault = !_open.Add(function) ? "calls itself, and recursion is not supported"
            : _open.Count > Limits.Nesting ? $"is nested deeper than the limit of {Limits.Nesting}"
            : _copiedNodes > Limits.Nodes || _copiedNames > MostNames ? $"makes the graph larger than the limit of {Limits.Nodes} nodes"
            : call.Inputs.Count > function.Inputs.Count ? "has fewer inputs than this call of it"
            : call.Outputs.Count > function.Outputs.Count ? "has fewer outputs than this call of it"
            : null;
        if (fault is not null)
        {
            throw new InputException(_file, call.Place, $"the function {InputFile.Quote(function.Name)} {fault}");
        }

        Add(NodeOrder.Of(_file, Body(call, function), wanted, [.. call.Inputs]), wanted);
        _open.Remove(function);
    }

    /// <summary>The function's nodes on the call's tensors and attributes.</summary>
    private List<OnnxNode> Body(OnnxNode call, OnnxFunction function)
    {
        var names = new Dictionary<string, string>();
        for (var index = 0; index < function.Inputs.Count; index++)
        {
            names[function.Inputs[index]] = index < call.Inputs.Count ? call.Inputs[index] : "";
        }

        string Rename(string name) =>
            name.Length == 0 ? name : names.TryGetValue(name, out var known) ? known : names[name] = NewName(name);
        var body = new List<OnnxNode>();
        foreach (var node in function.Nodes)
        {
            var copy = node.CopyFor(call, function.Opset);
            copy.Inputs.AddRange(node.Inputs.Select(Rename));
            copy.Outputs.AddRange(node.Outputs.Select(Rename));
            foreach (var pair in node.Attributes)
            {
                var attribute = pair.Value;
                var reference = attribute.Reference;
                if (reference.Length == 0
                    || call.Attributes.TryGetValue(reference, out attribute)
                    || function.Defaults.TryGetValue(reference, out attribute))
                {
                    copy.Attributes[pair.Key] = attribute;
                }
            }

            body.Add(copy);
        }

        // A function may return an input, or one tensor twice.
        for (var index = 0; index < call.Outputs.Count; index++)
        {
            var result = new OnnxNode(function.Nodes.Count + index + 1) { Operator = "Identity" }.CopyFor(call, function.Opset);
            result.Inputs.Add(Rename(function.Outputs[index]));
            result.Outputs.Add(call.Outputs[index]);
            body.Add(result);
        }

        return body;
    }

    private string NewName(string local)
    {
        const int LongestStem = 40;
        var stem = local.Length > LongestStem ? local.Substring(0, LongestStem) : local;
        string name;
        do
        {
            name = $"{stem}@{Shapes.Text(++_newNames)}";
        }
        while (_taken.Contains(name));
        return name;
    }
}
