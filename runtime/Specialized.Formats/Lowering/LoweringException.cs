namespace Specialized.Formats;

/// <summary>A cause without its place. The reader that knows the file and the node turns it into an <see cref="InputException"/>.</summary>
internal sealed class LoweringException(string cause) : Exception(cause);
