using System.Text;

namespace Specialized;

/// <summary>What a network must never do: a set of unsafe pairs of inputs and outputs.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1716", Justification = "It is what the field calls it.")]
public sealed partial class Property
{
    internal Property(Specification specification) => Specification = specification;

    internal Specification Specification { get; }

    /// <summary>Reads a VNN-LIB 1.0 or 2.0 file, plain or gzipped.</summary>
    /// <exception cref="InputException">The file is missing, damaged or unsupported.</exception>
    public static Property Load(string path) => new(VnnLibReader.Read(path));

    /// <summary>Reads VNN-LIB 1.0 or 2.0 text.</summary>
    /// <param name="text">The declarations and assertions.</param>
    /// <param name="name">What messages call the text.</param>
    /// <exception cref="InputException">The text is not a supported property.</exception>
    public static Property Parse(string text, string name = "property") => new(VnnLibReader.Read(name, Encoding.UTF8.GetBytes(text)));
}
