using Specialized.Generator.Pipeline;

namespace Specialized.Gate;

/// <summary>A network of the project, read as one of its classes reads it.</summary>
internal sealed class Subject(NetworkBundle bundle, NetworkRequest use)
{
    // Lazy remembers a failure too.
    private readonly Lazy<Graph> _graph = new(() => bundle.Failure is { Length: > 0 } failure
        ? throw new InputException(bundle.Include, null, failure)
        : bundle.Read(use.ReadOptions));

    public string File => bundle.Include;

    /// <summary>What a property of several networks calls it.</summary>
    public string Name => Relations.NameOf(File);

    /// <exception cref="InputException">The file cannot be used.</exception>
    public Graph Graph => _graph.Value;

    /// <summary>
    /// A network for each that a property needs. Each is the one of that name; this one must be among them, and may go by any name.
    /// </summary>
    /// <param name="specification">The property.</param>
    /// <param name="project">Every network of the project.</param>
    public Subject[] With(Specification specification, Subject[] project)
    {
        if (specification.Declaration?.Distinct is not [_, _, ..] declared)
        {
            return [this];
        }

        var names = Array.ConvertAll(declared, run => run.Name);
        var own = names.Contains(Name) ? Name
            : Array.Find(names, name => !Array.Exists(project, other => other.Name == name))
                ?? throw new InputException(specification.File, null, $"all its networks are other items; call this one {Name}");
        InputException Unclear(string name, string cause) => new(specification.File, null, $"its network {InputFile.Quote(name)} {cause}");
        return Array.ConvertAll(names, name => name == own ? this : Array.FindAll(project, other => other.Name == name) switch
        {
            [var only] => only,
            [] => throw Unclear(name, $"needs a NeuralNetwork item of that name, such as {name}.onnx"),
            _ => throw Unclear(name, "fits several items, or one that classes read in several ways"),
        });
    }

    public override string ToString() => use.PhysicalUnits ? $"{File} in physical units"
        : use.ReadOptions.Outputs.Length > 0 ? $"{File} with the outputs {InputFile.Quote(use.Outputs!)}"
        : File;
}
