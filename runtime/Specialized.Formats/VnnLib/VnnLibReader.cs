namespace Specialized.Formats;

/// <summary>Reads a property in VNN-LIB 1.0 or 2.0, in time and memory proportional to its length.</summary>
internal static class VnnLibReader
{
    public static Specification Read(string path) => Read(path, InputFile.ReadStored(path, InputFile.Locate(path)));

    public static Specification Read(string name, byte[] content)
    {
        content = InputFile.Unpack(name, content);
        var fault = InputFile.KindOf(content) switch
        {
            FileKind.Empty => "the file is empty",
            FileKind.Onnx => "this looks like an ONNX network, not a VNN-LIB property; are the network and the property swapped?",
            FileKind.NNet => "this looks like a .nnet network, not a VNN-LIB property; are the network and the property swapped?",
            _ => null,
        };
        var text = fault is null ? InputFile.DecodeText(name, content) : throw new InputException(name, null, fault);
        var exact = ReadCommands(name, text, inFloat32: false);
        return exact.Declaration is { IsFloat32: true }
            ? exact with { InFloat32 = new Lazy<Specification>(() => ReadCommands(name, text, inFloat32: true)) }
            : exact;
    }

    private static Specification ReadCommands(string name, string text, bool inFloat32)
    {
        var tokens = new Tokens(name, text);
        var declarations = new Declarations(tokens);
        var parser = new FormulaParser(tokens, declarations, inFloat32);
        while (!tokens.AtEnd)
        {
            tokens.Expect("(");
            switch (tokens.Take())
            {
                case "assert":
                    parser.ReadAssertion();
                    tokens.Expect(")");
                    break;
                case var command and ("declare-const" or "declare-fun"):
                    declarations.ReadScalar(isFunction: command == "declare-fun");
                    break;
                case "declare-network":
                    declarations.ReadNetwork();
                    break;
                case "vnnlib-version":
                    ReadVersion(tokens);
                    break;
                case "set-logic" or "set-info" or "set-option" or "check-sat" or "get-model" or "get-value" or "exit":
                    tokens.SkipRest();
                    break;
                case var other:
                    throw tokens.Error($"the command {InputFile.Quote(other)} is not supported");
            }
        }

        declarations.CheckComplete();
        Variable AfterOutputs(Variable variable) => variable.Index >= TermParser.FirstProduct
            ? Variable.Output(variable.Index - TermParser.FirstProduct + declarations.OutputCount)
            : variable;
        var formula = parser.Products.Count == 0 ? parser.Conjunction() : parser.Conjunction().Renamed(AfterOutputs);
        return new Specification(tokens.File, declarations.InputCount, declarations.OutputCount, formula)
        {
            Products = [.. parser.Products.Select(product => product.Renamed(AfterOutputs))],
            Declaration = declarations.Network,
            Source = new PropertySource(text, parser.FalseParts),
        };
    }

    private static void ReadVersion(Tokens tokens)
    {
        var version = tokens.Take();
        if (version.Trim('<', '>').Split('.')[0] is not ("1" or "2"))
        {
            throw tokens.Error($"VNN-LIB version {InputFile.Quote(version)} is not supported; versions 1.0 and 2.0 are");
        }

        tokens.Expect(")");
    }
}
