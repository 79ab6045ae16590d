namespace Specialized.Passes;

/// <summary>
/// What is known of a rectifier's sign on some inputs, and so on any part of them. Each has the bits of those that it
/// overrides.
/// </summary>
internal enum Phase : byte
{
    Unstable = 0,

    /// <summary>Unstable, and already split once.</summary>
    Split = 1,
    Active = 3,
    Inactive = 7,
}
