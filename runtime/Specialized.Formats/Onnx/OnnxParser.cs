namespace Specialized.Formats;

/// <summary>Reads the messages of onnx.proto by their field numbers. It enters no subgraphs, so its depth is fixed.</summary>
internal static class OnnxParser
{
    public static OnnxModel Parse(string file, byte[] content)
    {
        const string NotANetwork = "this is not an ONNX or .nnet network";
        var looksLikeOnnx = InputFile.KindOf(content) == FileKind.Onnx;
        try
        {
            return ReadModel(new WireReader(content, 0, content.Length))
                ?? throw new InputException(file, null, looksLikeOnnx ? "the file is truncated or damaged: it has no graph" : NotANetwork);
        }
        catch (InvalidDataException error)
        {
            throw new InputException(file, null, looksLikeOnnx ? error.Message : NotANetwork);
        }
    }

    private static OnnxModel? ReadModel(WireReader wire)
    {
        var model = new OnnxModel();
        var hasGraph = false;
        var hasOpsets = false;
        var fileVersion = 0L;
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: fileVersion = wire.Integer(); break;
                case 7: ReadGraph(wire.Message(), model); hasGraph = true; break;
                case 8: model.Opset = ReadOpset(wire.Message()) ?? model.Opset; hasOpsets = true; break;
                case 25: Add(model.Functions, ReadFunction(wire.Message())); break;
                default: wire.Skip(); break;
            }
        }

        // The first two versions of the format had one operator set, and did not name it.
        model.Opset = !hasOpsets && fileVersion is 1 or 2 ? 1 : model.Opset;

        // Without the version, some standard operators would be ambiguous. A model that has none of them need not give it.
        return !hasGraph ? null
            : model.Opset > 0 || (hasOpsets && !model.Nodes.Exists(node => node.IsStandard)) ? model
            : throw new InvalidDataException("the file is truncated or damaged: it names no version of the ONNX operators");
    }

    /// <summary>The version, if it is that of the standard operators.</summary>
    private static long? ReadOpset(WireReader wire)
    {
        var (domain, version) = ("", 0L);
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: domain = wire.Text(); break;
                case 2: version = wire.Integer(); break;
                default: wire.Skip(); break;
            }
        }

        return domain is "" or "ai.onnx" ? version : null;
    }

    private static void ReadGraph(WireReader wire, OnnxModel model)
    {
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: Add(model.Nodes, ReadNode(wire.Message(), model.Nodes.Count + 1)); break;
                case 5: Add(model.Initializers, ReadTensor(wire.Message())); break;
                case 11: Add(model.Inputs, ReadValue(wire.Message())); break;
                case 12: Add(model.Outputs, ReadValue(wire.Message())); break;
                case 15: Add(model.Initializers, ReadSparseTensor(wire.Message())); break;
                default: wire.Skip(); break;
            }
        }
    }

    private static OnnxFunction ReadFunction(WireReader wire)
    {
        var function = new OnnxFunction();
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: function.Name = wire.Text(); break;
                case 4: Add(function.Inputs, wire.Text()); break;
                case 5: Add(function.Outputs, wire.Text()); break;
                case 7: Add(function.Nodes, ReadNode(wire.Message(), function.Nodes.Count + 1)); break;
                case 9: function.Opset = ReadOpset(wire.Message()) ?? function.Opset; break;
                case 10: function.Domain = wire.Text(); break;
                case 11: ReadAttribute(wire.Message(), function.Defaults); break;
                case 13: function.Overload = wire.Text(); break;
                default: wire.Skip(); break;
            }
        }

        return function;
    }

    private static OnnxNode ReadNode(WireReader wire, int number)
    {
        var node = new OnnxNode(number);
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: Add(node.Inputs, wire.Text()); break;
                case 2: Add(node.Outputs, wire.Text()); break;
                case 3: node.Name = wire.Text(); break;
                case 4: node.Operator = wire.Text(); break;
                case 5: ReadAttribute(wire.Message(), node.Attributes); break;
                case 7: node.Domain = wire.Text(); break;
                case 8: node.Overload = wire.Text(); break;
                default: wire.Skip(); break;
            }
        }

        return node;
    }

    private static void ReadAttribute(WireReader wire, Dictionary<string, OnnxAttribute> attributes)
    {
        const int FloatType = 1;
        const int IntegerType = 2;
        var (name, type, attribute) = ("", 0L, new OnnxAttribute());
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: name = wire.Text(); break;
                case 2 or 7: wire.Reals(attribute.Numbers, isDouble: false); break;
                case 3 or 8: wire.Integers(attribute.Numbers); break;
                case 4: attribute.Text = wire.Text(); break;
                case 5: attribute.Tensor = ReadTensor(wire.Message()); break;
                case 9: Add(attribute.Texts, wire.Text()); break;
                case 20: type = wire.Integer(); break;
                case 21: attribute.Reference = wire.Text(); break;
                case 22: attribute.Tensor = ReadSparseTensor(wire.Message()); break;
                default: wire.Skip(); break;
            }
        }

        // Some writers leave out a number that is zero.
        if (type is FloatType or IntegerType && attribute.Numbers.Count == 0)
        {
            attribute.Numbers.Add(0);
        }

        attributes[name] = attribute;
    }

    private static OnnxTensor ReadTensor(WireReader wire)
    {
        var tensor = new OnnxTensor();
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: wire.Integers(tensor.Extents); break;
                case 2: tensor.Type = (ElementType)wire.Integer(); break;
                case 4 or 10: wire.Reals(tensor.Numbers, isDouble: wire.Field == 10); break;
                case 5 or 7: wire.Integers(tensor.Numbers); break;
                case 8: tensor.Name = wire.Text(); break;
                case 9: tensor.Raw = wire.Bytes(); break;
                case 11: wire.Integers(tensor.Numbers, isUnsigned: true); break;
                case 13: ReadEntry(wire.Message(), tensor.External); break;
                case 14: tensor.IsExternal = wire.Integer() == 1; break;
                default: wire.Skip(); break;
            }
        }

        return tensor;
    }

    private static OnnxTensor ReadSparseTensor(WireReader wire)
    {
        var tensor = new OnnxTensor();
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: tensor.SparseValues = ReadTensor(wire.Message()); break;
                case 2: tensor.SparseIndices = ReadTensor(wire.Message()); break;
                case 3: wire.Integers(tensor.Extents); break;
                default: wire.Skip(); break;
            }
        }

        tensor.SparseValues ??= new OnnxTensor();
        tensor.Name = tensor.SparseValues.Name;
        tensor.Type = tensor.SparseValues.Type;
        return tensor;
    }

    private static void ReadEntry(WireReader wire, Dictionary<string, string> entries)
    {
        var (key, value) = ("", "");
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: key = wire.Text(); break;
                case 2: value = wire.Text(); break;
                default: wire.Skip(); break;
            }
        }

        entries[key] = value;
    }

    private static OnnxValue ReadValue(WireReader wire)
    {
        var value = new OnnxValue();
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: value.Name = wire.Text(); break;
                case 2: ForField(wire.Message(), 1, type => ReadTensorType(type.Message(), value)); break;
                default: wire.Skip(); break;
            }
        }

        return value;
    }

    private static void ReadTensorType(WireReader wire, OnnxValue value)
    {
        while (wire.Next())
        {
            switch (wire.Field)
            {
                case 1: value.Type = (ElementType)wire.Integer(); break;
                case 2: value.Extents = ReadShape(wire.Message()); break;
                default: wire.Skip(); break;
            }
        }
    }

    private static List<int> ReadShape(WireReader wire)
    {
        var extents = new List<int>();
        ForField(wire, 1, dimension =>
        {
            Add(extents, 0);
            ForField(dimension.Message(), 1, extent => extents[extents.Count - 1] = Math.Max(Tensor.ToInteger(extent.Integer()), 0));
        });
        return extents;
    }

    private static void ForField(WireReader wire, int field, Action<WireReader> read)
    {
        while (wire.Next())
        {
            if (wire.Field == field)
            {
                read(wire);
            }
            else
            {
                wire.Skip();
            }
        }
    }

    private static void Add<T>(List<T> items, T item) =>
        items.Add(items.Count < Limits.Nodes
            ? item
            : throw new InvalidDataException($"the graph has more than the limit of {Limits.Nodes} nodes or tensors"));
}
