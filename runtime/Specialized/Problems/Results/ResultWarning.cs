namespace Specialized;

/// <summary>Something to know before relying on a verdict. It does not change the verdict.</summary>
public sealed class ResultWarning
{
    internal ResultWarning(WarningKind kind, string message, IReadOnlyList<int> lines)
    {
        Kind = kind;
        Message = message;
        Lines = lines;
    }

    /// <summary>What it is about.</summary>
    public WarningKind Kind { get; }

    /// <summary>The warning in a sentence, which quotes any assertions at fault and gives their lines.</summary>
    public string Message { get; }

    /// <summary>The lines of the property file that are at fault, in order and counted from 1; empty where there are none.</summary>
    public IReadOnlyList<int> Lines { get; }

    /// <summary>The <see cref="Message"/>.</summary>
    public override string ToString() => Message;

    /// <summary>The warning, if any, that a model is analysed in an arithmetic that is neither its own nor the reals.</summary>
    internal static ResultWarning[] OfElementType(Graph graph, string networkName, Arithmetic arithmetic) =>
        arithmetic == Arithmetic.Float32 && ElementTypeCheck.Float32Caveat(graph, networkName) is { } caveat
            ? [new ResultWarning(WarningKind.ElementType, caveat, [])]
            : [];
}
