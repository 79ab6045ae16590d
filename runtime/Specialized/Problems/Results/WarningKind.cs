namespace Specialized;

/// <summary>What a <see cref="ResultWarning"/> is about.</summary>
public enum WarningKind
{
    /// <summary>The property's assertions can never all be met, so it holds for every network.</summary>
    VacuousProof,

    /// <summary>An alternative of an "or" can never be met, so it rules nothing out.</summary>
    ImpossibleAlternative,

    /// <summary>The verdict is about float32 code, and the model's file has another element type.</summary>
    ElementType,
}
