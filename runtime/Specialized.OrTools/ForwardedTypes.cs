using System.Runtime.CompilerServices;
using Specialized;

// Programs that were built when this assembly had these types still look for them here.
[assembly: TypeForwardedTo(typeof(BallOptions))]
[assembly: TypeForwardedTo(typeof(Extreme))]
[assembly: TypeForwardedTo(typeof(OutputRange))]
[assembly: TypeForwardedTo(typeof(SafeBall))]
